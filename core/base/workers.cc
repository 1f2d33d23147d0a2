#include "core/base/workers.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>

namespace biclique {

struct Workers::Team {
  explicit Team(int threads) : arena(threads) {}
  tbb::task_arena arena;
};

Workers::Workers(int threads)
    : requested_(threads),
      size_(threads > 1 ? std::min(threads, tbb::info::default_concurrency()) : 1),
      team_(size_ > 1 ? std::make_unique<Team>(static_cast<int>(size_)) : nullptr) {}

Workers::~Workers() = default;

void Workers::For(size_t count, absl::FunctionRef<bool(size_t, size_t)> body) {
  if (team_ == nullptr) {
    for (size_t item = 0; item < count && body(0, item);) ++item;
    return;
  }
  std::atomic<size_t> next = 0;
  const auto pull = [&] {
    const auto worker = static_cast<size_t>(tbb::this_task_arena::current_thread_index());
    for (size_t item = next++; item < count; item = next++) {
      if (!body(worker, item)) next = count;
    }
  };
  team_->arena.execute([&] {
    tbb::this_task_arena::isolate([&] {
      tbb::task_group group;
      for (size_t i = 1; i < std::min(size_, count); ++i) group.run(pull);
      group.run_and_wait(pull);
    });
  });
}

void Workers::ForAlone(size_t count, absl::FunctionRef<bool(size_t, size_t)> body) {
  For(1, [&](size_t worker, size_t) {
    for (size_t item = 0; item < count && body(worker, item);) ++item;
    return true;
  });
}

}  // namespace biclique
