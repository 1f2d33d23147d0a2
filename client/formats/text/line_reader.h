// Splits text into lines, and can look ahead.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <string_view>

#include "client/formats/text/source.h"

namespace biclique::formats {

// Not thread-safe.
class LineReader {
 public:
  static constexpr size_t kMaxLineBytes = size_t{16} << 20;

  // `name` is for messages.
  LineReader(std::unique_ptr<Source> source, std::string name)
      : source_(std::move(source)), name_(std::move(name)) {}

  // The next line, without its end or a byte order mark, valid until the next call. False at the
  // end, on failure, and if none has come by `deadline`; ended() and status() tell which.
  bool Next(std::string_view& line, Deadline deadline = kNever);
  // The line that Next will return after `skip` others, valid until then. Null where Next is false.
  const std::string* Peek(size_t skip, Deadline deadline = kNever);

  // The source has no more, though lines that were peeked at may be left.
  bool ended() const { return ended_ || !status_.ok(); }
  const absl::Status& status() const { return status_; }
  // Of the last line that Next returned, from 1, and whether it ended in CRLF.
  uint64_t number() const { return number_; }
  bool had_cr() const { return had_cr_; }
  const std::string& name() const { return name_; }
  // "FILE:LINE: problem".
  absl::Status ErrorAt(uint64_t line, const std::string& problem) const;

 private:
  bool Cut(std::string_view& line, bool& cr, Deadline deadline);
  bool Refill(Deadline deadline);

  struct Ahead {
    std::string text;
    bool cr;
  };

  const std::unique_ptr<Source> source_;
  const std::string name_;
  std::string_view chunk_;
  std::string partial_;  // The start of a line that goes on in the next chunk.
  std::string current_;
  std::deque<Ahead> ahead_;
  char terminator_ = 0;
  bool drained_ = false;
  bool ended_ = false;
  bool had_cr_ = false;
  uint64_t number_ = 0;
  uint64_t cut_ = 0;
  absl::Status status_;
};

}  // namespace biclique::formats
