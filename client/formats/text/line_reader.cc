#include "client/formats/text/line_reader.h"

#include <utility>

#include "absl/strings/str_cat.h"

namespace biclique::formats {

bool LineReader::Next(std::string_view& line, Deadline deadline) {
  if (!ahead_.empty()) {
    line = current_ = std::move(ahead_.front().text);
    had_cr_ = ahead_.front().cr;
    ahead_.pop_front();
  } else if (!Cut(line, had_cr_, deadline)) {
    return false;
  }
  ++number_;
  return true;
}

const std::string* LineReader::Peek(size_t skip, Deadline deadline) {
  std::string_view line;
  for (bool cr = false; ahead_.size() <= skip; ahead_.push_back({std::string(line), cr})) {
    if (!Cut(line, cr, deadline)) return nullptr;
  }
  return &ahead_[skip].text;
}

bool LineReader::Cut(std::string_view& line, bool& cr, Deadline deadline) {
  size_t length = 0;
  while ((length = chunk_.find(terminator_)) == std::string_view::npos || terminator_ == 0) {
    partial_.append(std::exchange(chunk_, {}));
    if (drained_) {
      ended_ = partial_.empty();
      if (ended_) return false;
      length = 0;
      break;
    }
    if (!Refill(deadline)) return false;
  }
  line = chunk_.substr(0, length);
  chunk_.remove_prefix(std::min(length + 1, chunk_.size()));
  if (!partial_.empty()) line = current_ = std::move(partial_.append(line));
  partial_.clear();
  cr = line.ends_with('\r');
  while (line.ends_with('\r')) line.remove_suffix(1);
  ++cut_;
  // Files that were joined have a mark at each start.
  if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  return true;
}

bool LineReader::Refill(Deadline deadline) {
  if (partial_.size() >= kMaxLineBytes) {
    status_.Update(
        ErrorAt(cut_ + 1, "the line is too long (over 16 MiB); put one edge on each line"));
  }
  if (!status_.ok()) return false;
  const auto chunk = source_->Next(deadline);
  if (!chunk.ok()) {
    if (!absl::IsDeadlineExceeded(chunk.status()))
      status_ = ErrorAt(cut_ + 1, std::string(chunk.status().message()));
    return false;
  }
  chunk_ = *chunk;
  drained_ = chunk_.empty();
  if (terminator_ == 0 && chunk_.find('\n') != std::string_view::npos) terminator_ = '\n';
  if (terminator_ == 0 && !drained_ && chunk_.find('\r') < chunk_.size() - 1) terminator_ = '\r';
  return true;
}

absl::Status LineReader::ErrorAt(uint64_t line, const std::string& problem) const {
  return absl::InvalidArgumentError(absl::StrCat(name_, ":", line, ": ", problem));
}

}  // namespace biclique::formats
