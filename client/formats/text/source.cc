#include "client/formats/text/source.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/formats/text/filters.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

using namespace std::string_view_literals;

class File final : public Source {
 public:
  explicit File(int fd) : fd_(fd) {}
  ~File() override { close(fd_); }

  absl::StatusOr<std::string_view> Next(Deadline deadline) override {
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
  std::vector<char> buffer_ = std::vector<char>(size_t{128} << 10);
};

// Shows the first bytes of a source without taking them.
class Peeked final : public Source {
 public:
  explicit Peeked(std::unique_ptr<Source> source) : source_(std::move(source)) {}

  // At least four bytes, unless there are no more.
  absl::StatusOr<std::string_view> Head() {
    while (head_.size() < 4 && !ended_) {
      const auto bytes = source_->Next(kNever);
      if (!bytes.ok()) return bytes.status();
      head_.append(*bytes);
      ended_ = bytes->empty();
    }
    return unread_ = head_;
  }

  absl::StatusOr<std::string_view> Next(Deadline deadline) override {
    if (!unread_.empty() || ended_) return std::exchange(unread_, {});
    return source_->Next(deadline);
  }

 private:
  const std::unique_ptr<Source> source_;
  std::string head_;
  std::string_view unread_;
  bool ended_ = false;
};

absl::Status Peek(std::unique_ptr<Source>& source, std::string_view& head) {
  auto peeked = std::make_unique<Peeked>(std::move(source));
  const auto bytes = peeked->Head();
  head = bytes.value_or("");
  source = std::move(peeked);
  return bytes.status();
}

// Empty for UTF-8, and for the encodings that nothing marks.
std::string MarkedEncoding(std::string_view head) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  const auto zeros_at = [&](size_t at) {
    return head.size() >= 4 && head[at] == 0 && head[at + 2] == 0 && head[1 - at] != 0;
  };
  if (head.starts_with("\xFF\xFE") || zeros_at(1)) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF") || zeros_at(0)) return "UTF-16BE";
  return "";
}

}  // namespace

absl::StatusOr<std::unique_ptr<Source>> OpenText(const std::string& path,
                                                 const std::string& encoding) {
  const int fd = path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                             : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return absl::ErrnoToStatus(errno, "cannot open it");
  std::unique_ptr<Source> source = std::make_unique<File>(fd);
  std::string_view head;
  BICLIQUE_TRY(Peek(source, head));
  if (head.starts_with("PK\3\4") || head.starts_with("\xFD\x37zX") ||
      head.starts_with("PAR1\x15")) {
    return absl::InvalidArgumentError(
        "it is a zip, xz, Excel or Parquet file; unpack it, or save it as CSV");
  }
  if (std::unique_ptr<Codec> codec = DecompressorFor(head)) {
    source = Filter(std::move(source), std::move(codec));
    BICLIQUE_TRY(Peek(source, head));
  }
  const std::string from = encoding.empty() ? MarkedEncoding(head) : encoding;
  if (from.empty()) return source;
  auto codec = ConverterFrom(from);
  if (!codec.ok()) return codec.status();
  return Filter(std::move(source), *std::move(codec));
}

}  // namespace biclique::formats
