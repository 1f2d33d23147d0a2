#include "client/cli/print/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "client/cli/print/output.h"

namespace biclique::cli {

Progress::Progress(std::string label, std::string unit, bool enabled) {
  if (!enabled || isatty(STDERR_FILENO) == 0) return;
  painter_ = std::thread([this, label = std::move(label), unit = std::move(unit)] {
    const absl::Time start = absl::Now();
    if (ended_.WaitForNotificationWithTimeout(absl::Milliseconds(500))) return;
    do {
      const std::scoped_lock lock(mutex_);
      // A line that wraps could not be painted over.
      constexpr size_t kUsualWidth = 80;
      winsize window = {};
      ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
      const std::string line =
          label + ": " + Line(unit, absl::ToDoubleSeconds(absl::Now() - start));
      absl::FPrintF(stderr, "\r%s\x1b[K",
                    line.substr(0, (window.ws_col > 0 ? window.ws_col : kUsualWidth) - 1));
    } while (!ended_.WaitForNotificationWithTimeout(absl::Milliseconds(100)));
    absl::FPrintF(stderr, "\r\x1b[K");
  });
}

std::string Progress::Line(const std::string& unit, double seconds) const {
  const auto done = static_cast<double>(done_.load(std::memory_order_relaxed));
  const auto total = static_cast<double>(total_.load(std::memory_order_relaxed));
  const std::string line =
      done == 0 ? absl::StrFormat("%.1f s", seconds)
      : total == 0
          ? absl::StrFormat("%.0f %s, %.0f a second, %.1f s", done, unit, done / seconds, seconds)
          : absl::StrFormat("%.0f%%, %.0f %s a second, %s left", std::min(100 * done / total, 99.0),
                            done / seconds, unit,
                            absl::FormatDuration(absl::Seconds(
                                std::ceil(std::max(total - done, 1.0) * seconds / done))));
  return detail_.empty() ? line : line + ", " + detail_;
}

void Progress::SetDetail(std::string detail) {
  const std::scoped_lock lock(mutex_);
  detail_ = std::move(detail);
}

void Progress::Announce(std::string_view news) {
  const std::scoped_lock lock(mutex_);
  if (painter_.joinable()) absl::FPrintF(stderr, "\r\x1b[K");
  Say(news);
}

void Progress::End() {
  if (!painter_.joinable()) return;
  ended_.Notify();
  painter_.join();
}

}  // namespace biclique::cli
