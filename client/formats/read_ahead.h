// Reads a whole input in short runs, which stay in the processor's cache.
#pragma once

#include <array>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <span>
#include <thread>

#include "client/formats/reader.h"

namespace biclique::formats {

// Used by one thread.
class ReadAhead {
 public:
  // If `beside`, another thread reads the next runs while the caller works on the last.
  ReadAhead(std::unique_ptr<UpdateReader> reader, bool beside)
      : reader_(std::move(reader)), beside_(beside) {}
  ~ReadAhead();

  // Valid until the next call. An empty run, or an error, is the last.
  absl::StatusOr<std::span<const EdgeUpdate>> Next();

 private:
  static constexpr size_t kRuns = 8;

  struct Run {
    UpdateBuffer updates;
    absl::Status status;
  };

  // False after the last run.
  bool Fill(Run& run);

  const std::unique_ptr<UpdateReader> reader_;
  const bool beside_;
  std::array<Run, kRuns> runs_;
  size_t taken_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  size_t filled_ = 1;
  size_t freed_ = 0;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace biclique::formats
