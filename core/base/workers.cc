#include "core/base/workers.h"

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <vector>

#include "absl/cleanup/cleanup.h"

// ThreadSanitizer cannot see how the prebuilt oneTBB orders its threads. So this file is built
// without it, and tells it through these, which are null in other builds.
extern "C" [[gnu::weak]] void __tsan_acquire(void* address);
extern "C" [[gnu::weak]] void __tsan_release(void* address);

namespace biclique {
namespace {

void NoteAcquire(void* address) {
  if (__tsan_acquire != nullptr) __tsan_acquire(address);
}

void NoteRelease(void* address) {
  if (__tsan_release != nullptr) __tsan_release(address);
}

}  // namespace

struct Workers::Team {
  explicit Team(int threads) : arena(threads), slots(threads) {}
  tbb::task_arena arena;
  std::vector<uint64_t> slots;  // Only their addresses are used.
  bool running = false;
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
    NoteAcquire(&next);
    NoteAcquire(&team_->slots[worker]);
    for (size_t item = next++; item < count; item = next++) {
      if (!body(worker, item)) next = count;
    }
    NoteRelease(&team_->slots[worker]);
    NoteRelease(&count);
  };
  NoteRelease(&next);
  const auto share = [&] {
    tbb::task_group group;
    for (size_t i = 1; i < std::min(size_, count); ++i) group.run(pull);
    group.run_and_wait(pull);
  };
  // A thread that waits for an inner loop is in the middle of an item, and must not start another.
  // One that waits for the outer loop is free to help with the inner loops of others.
  if (team_->running) {
    tbb::this_task_arena::isolate(share);
  } else {
    team_->running = true;
    const absl::Cleanup end = [this] { team_->running = false; };
    team_->arena.execute(share);
  }
  NoteAcquire(&count);
}

void Workers::ForAlone(size_t count, absl::FunctionRef<bool(size_t, size_t)> body) {
  For(1, [&](size_t worker, size_t) {
    for (size_t item = 0; item < count && body(worker, item);) ++item;
    return true;
  });
}

}  // namespace biclique
