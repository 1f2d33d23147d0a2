#include "client/cli/print/progress.h"

#include <unistd.h>

#include <cstdio>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"

namespace biclique::cli {

Progress::Progress(std::string label, std::string unit, bool enabled) {
  if (!enabled || isatty(STDERR_FILENO) == 0) return;
  painter_ = std::thread([this, label = std::move(label), unit = std::move(unit)] {
    const absl::Time start = absl::Now();
    if (ended_.WaitForNotificationWithTimeout(absl::Milliseconds(500))) return;
    do {
      const uint64_t done = done_.load(std::memory_order_relaxed);
      absl::FPrintF(stderr, "\r%s: %s%.1f s\x1b[K", label,
                    done > 0 ? absl::StrFormat("%d %s, ", done, unit) : "",
                    absl::ToDoubleSeconds(absl::Now() - start));
    } while (!ended_.WaitForNotificationWithTimeout(absl::Milliseconds(100)));
    absl::FPrintF(stderr, "\r\x1b[K");
  });
}

void Progress::End() {
  if (!painter_.joinable()) return;
  ended_.Notify();
  painter_.join();
}

}  // namespace biclique::cli
