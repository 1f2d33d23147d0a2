#include "client/formats/text/source.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

class File final : public Source {
 public:
  File(int fd, std::function<void(double)> on_share) : fd_(fd), on_share_(std::move(on_share)) {
    if (struct stat file = {}; fstat(fd, &file) == 0 && S_ISREG(file.st_mode)) size_ = file.st_size;
  }
  ~File() override { close(fd_); }

  absl::StatusOr<std::string_view> Next(Deadline deadline) override {
    if (on_share_ && size_ > 0)
      on_share_(static_cast<double>(lseek(fd_, 0, SEEK_CUR)) / static_cast<double>(size_));
    while (true) {
      const auto wait =
          std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
      pollfd input = {.fd = fd_, .events = POLLIN, .revents = 0};
      const int timeout = deadline == kNever
                              ? -1
                              : static_cast<int>(std::clamp<int64_t>(wait.count(), 0, INT32_MAX));
      if (poll(&input, 1, timeout) == 0) return absl::DeadlineExceededError("the input is quiet");
      const ssize_t got = read(fd_, buffer_.data(), buffer_.size());
      if (got >= 0) return std::string_view(buffer_.data(), got);
      if (errno != EINTR && errno != EAGAIN) return absl::ErrnoToStatus(errno, "cannot read it");
    }
  }

 private:
  const int fd_;
  const std::function<void(double)> on_share_;
  off_t size_ = 0;
  std::vector<char> buffer_ = std::vector<char>(size_t{128} << 10);
};

class Prefixed final : public Source {
 public:
  // `rest` may be null.
  Prefixed(std::string head, std::unique_ptr<Source> rest)
      : head_(std::move(head)), unread_(head_), rest_(std::move(rest)) {}

  absl::StatusOr<std::string_view> Next(Deadline deadline) override {
    if (!unread_.empty() || rest_ == nullptr) return std::exchange(unread_, {});
    return rest_->Next(deadline);
  }

 private:
  const std::string head_;
  std::string_view unread_;
  const std::unique_ptr<Source> rest_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Source>> OpenFile(const std::string& path,
                                                 std::function<void(double)> on_share) {
  const int fd = path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                             : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return absl::ErrnoToStatus(errno, "cannot open it");
  return std::make_unique<File>(fd, std::move(on_share));
}

absl::StatusOr<std::string> PeekHead(std::unique_ptr<Source>& source, size_t least) {
  std::string head;
  while (head.size() < least && source != nullptr) {
    const auto bytes = source->Next(kNever);
    // A fault after the first bytes comes again, where its line is known.
    if (!bytes.ok() && head.empty()) return bytes.status();
    if (!bytes.ok()) break;
    head.append(*bytes);
    if (bytes->empty()) source = nullptr;
  }
  source = std::make_unique<Prefixed>(head, std::move(source));
  return head;
}

absl::StatusOr<std::string_view> Rewriter::Next(Deadline deadline) {
  out_.clear();
  while (out_.empty() && !ended_ && status_.ok()) {
    BICLIQUE_ASSIGN(const auto piece, source_->Next(deadline));
    ended_ = piece.empty();
    status_ = Rewrite(piece, out_);
  }
  if (out_.empty() && !status_.ok()) return status_;
  return out_;
}

}  // namespace biclique::formats
