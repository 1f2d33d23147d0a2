#include "client/formats/read_ahead.h"

namespace biclique::formats {
namespace {

constexpr size_t kRunUpdates = 4096;

}  // namespace

ReadAhead::~ReadAhead() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

bool ReadAhead::Fill(Run& run) {
  run.updates.Clear();
  try {
    while (run.status.ok() && run.updates.size() == 0 && !reader_->ended())
      run.status = reader_->Read(kRunUpdates, run.updates);
  } catch (const std::bad_alloc&) {
    run.status = absl::ResourceExhaustedError("out of memory");
  }
  return run.status.ok() && run.updates.size() > 0;
}

absl::StatusOr<std::span<const EdgeUpdate>> ReadAhead::Next() {
  Run* run = runs_.data();
  if (thread_.joinable()) {
    std::unique_lock lock(mutex_);
    freed_ = ++taken_;
    // Waking the reader costs as much as a small part of a run, so it waits for room for several.
    if (filled_ - freed_ <= kRuns / 2) changed_.notify_all();
    changed_.wait(lock, [this] { return filled_ > taken_; });
    run = &runs_[taken_ % kRuns];
  } else if (Fill(*run) && beside_ && !reader_->ended()) {
    thread_ = std::thread([this] {
      std::unique_lock lock(mutex_);
      for (bool more = true; more;) {
        changed_.wait(lock, [this] { return stopping_ || filled_ - freed_ < kRuns; });
        if (stopping_) return;
        Run& next = runs_[filled_ % kRuns];
        lock.unlock();
        more = Fill(next);
        lock.lock();
        ++filled_;
        changed_.notify_all();
      }
    });
  }
  if (!run->status.ok()) return run->status;
  return run->updates.updates();
}

}  // namespace biclique::formats
