#include "server/writing/errands.h"

#include <utility>

namespace biclique::server {

void Errands::Start(std::shared_ptr<Errand> errand) {
  Running& running = running_.emplace_back();
  running.errand = std::move(errand);
  running.thread = std::thread([this, &running] {
    running.errand->Run({.threads = 1});
    running.ended = true;
    on_end_();
  });
}

std::vector<std::shared_ptr<Errand>> Errands::StopAll() {
  for (const Running& running : running_) running.errand->Abandon();
  return Take(/*all=*/true);
}

std::vector<std::shared_ptr<Errand>> Errands::Take(bool all) {
  std::vector<std::shared_ptr<Errand>> errands;
  running_.remove_if([&](Running& running) {
    if (!all && !running.ended) return false;
    running.thread.join();
    errands.push_back(std::move(running.errand));
    return true;
  });
  return errands;
}

}  // namespace biclique::server
