// Runs an engine's errands beside its writer.
#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <memory>
#include <thread>
#include <vector>

#include "core/index/background_task.h"

namespace biclique::server {

// Each errand has one thread. Not thread-safe.
class Errands {
 public:
  // `on_end` is called on an errand's thread, once TakeEnded has it.
  explicit Errands(std::function<void()> on_end) : on_end_(std::move(on_end)) {}
  ~Errands() { StopAll(); }

  void Start(std::shared_ptr<Errand> errand);
  std::vector<std::shared_ptr<Errand>> TakeEnded() { return Take(/*all=*/false); }
  // Abandons those that still run, and waits for them.
  std::vector<std::shared_ptr<Errand>> StopAll();

 private:
  struct Running {
    std::shared_ptr<Errand> errand;
    std::atomic<bool> ended = false;
    std::thread thread;
  };

  std::vector<std::shared_ptr<Errand>> Take(bool all);

  const std::function<void()> on_end_;
  std::list<Running> running_;
};

}  // namespace biclique::server
