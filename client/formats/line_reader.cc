#include "client/formats/line_reader.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"

namespace biclique::formats {

absl::StatusOr<std::unique_ptr<LineReader>> LineReader::Open(const std::string& path,
                                                             IdleCallback on_idle) {
  const bool piped = path == "-";
  const int fd =
      piped ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return absl::ErrnoToStatus(errno, absl::StrCat("cannot open ", path));
  return std::unique_ptr<LineReader>(
      new LineReader(fd, piped ? "<stdin>" : path, std::move(on_idle)));
}

LineReader::LineReader(int fd, std::string name, IdleCallback on_idle)
    : fd_(fd), name_(std::move(name)), on_idle_(std::move(on_idle)), buffer_(size_t{256} << 10) {}

LineReader::~LineReader() { close(fd_); }

bool LineReader::Next(std::string_view& line) {
  size_t searched = 0;
  while (status_.ok()) {
    const std::string_view rest(buffer_.data() + begin_, end_ - begin_);
    const size_t length = rest.find('\n', searched);
    if (length == std::string_view::npos && !exhausted_) {
      searched = rest.size();
      Fill();
      continue;
    }
    if (rest.empty()) break;
    line = rest.substr(0, length);
    begin_ = length == std::string_view::npos ? end_ : begin_ + length + 1;
    if (++number_ == 1 && line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
    return true;
  }
  return false;
}

void LineReader::Fill() {
  std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  if (end_ >= kMaxLineBytes) {
    status_ = ErrorAt(number_ + 1, "the line is too long (over 16 MiB); put one edge on each line");
    return;
  }
  if (end_ == buffer_.size()) buffer_.resize(2 * end_);
  constexpr int kQuietMilliseconds = 10;
  pollfd input = {.fd = fd_, .events = POLLIN, .revents = 0};
  if (on_idle_ && poll(&input, 1, kQuietMilliseconds) == 0) {
    status_ = on_idle_();
    if (!status_.ok()) return;
  }
  const ssize_t got = read(fd_, buffer_.data() + end_, buffer_.size() - end_);
  if (got >= 0) {
    end_ += static_cast<size_t>(got);
    exhausted_ = got == 0;
  } else if (errno != EINTR) {
    status_ = absl::ErrnoToStatus(errno, absl::StrCat("cannot read ", name_));
  }
}

absl::Status LineReader::ErrorAt(uint64_t line, const std::string& problem) const {
  return absl::InvalidArgumentError(absl::StrCat(name_, ":", line, ": ", problem));
}

}  // namespace biclique::formats
