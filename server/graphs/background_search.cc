#include "server/graphs/background_search.h"

#include <utility>

namespace biclique::server {

BackgroundSearch::BackgroundSearch(std::unique_ptr<MaximumSearch> search,
                                   std::function<void()> on_end)
    : result_{std::move(search)}, thread_([this, on_end = std::move(on_end)] {
        Run();
        on_end();
      }) {}

BackgroundSearch::~BackgroundSearch() {
  if (thread_.joinable()) Stop();
}

BackgroundSearch::Result BackgroundSearch::Stop() {
  Interrupt();
  thread_.join();
  return std::move(result_);
}

void BackgroundSearch::Run() {
  const auto start = std::chrono::steady_clock::now();
  const auto interrupt = [this] {
    return interrupted_ ? absl::CancelledError("the search was stopped") : absl::OkStatus();
  };
  result_.search->Run({.threads = 1, .interrupt = interrupt});
  result_.cost = std::chrono::steady_clock::now() - start;
  ended_ = true;
}

}  // namespace biclique::server
