// A stream of bytes.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace biclique::formats {

using Deadline = std::chrono::steady_clock::time_point;
inline constexpr Deadline kNever = Deadline::max();

class Source {
 public:
  virtual ~Source() = default;

  // Some bytes, valid until the next call, or none at the end. DEADLINE_EXCEEDED, which a later
  // call may get past, if a pipe has nothing by `deadline`.
  virtual absl::StatusOr<std::string_view> Next(Deadline deadline) = 0;
};

// "-" is standard input. `on_share` is as in ReadOptions.
absl::StatusOr<std::unique_ptr<Source>> OpenFile(const std::string& path,
                                                 std::function<void(double)> on_share = {});

// The first bytes of `source`, at least `least` unless it has fewer. They stay in it, to be read.
absl::StatusOr<std::string> PeekHead(std::unique_ptr<Source>& source, size_t least);

// Another source's bytes, rewritten piece by piece.
class Rewriter : public Source {
 public:
  explicit Rewriter(std::unique_ptr<Source> source) : source_(std::move(source)) {}

  absl::StatusOr<std::string_view> Next(Deadline deadline) final;

 protected:
  // Appends to `out`. The last piece is empty.
  virtual absl::Status Rewrite(std::string_view piece, std::string& out) = 0;

 private:
  const std::unique_ptr<Source> source_;
  std::string out_;
  bool ended_ = false;
  absl::Status status_;
};

}  // namespace biclique::formats
