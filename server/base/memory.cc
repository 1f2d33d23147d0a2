#include "server/base/memory.h"

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <string>

#include "server/base/status.h"

namespace biclique::server {

namespace {

using Clock = std::chrono::steady_clock;

// Lets one caller through in each interval.
class Throttle {
 public:
  bool Due(Clock::duration interval) {
    const Clock::time_point now = Clock::now();
    Clock::time_point due = due_;
    return now >= due && due_.compare_exchange_strong(due, now + interval);
  }

 private:
  std::atomic<Clock::time_point> due_;
};

std::atomic<uint64_t> resident_bytes = 0;

uint64_t MeasureResident() {
  uint64_t mapped = 0;
  uint64_t pages = 0;
  std::ifstream("/proc/self/statm") >> mapped >> pages;
  return resident_bytes = pages * sysconf(_SC_PAGESIZE);
}

void LowerTo(const std::filesystem::path& file, uint64_t& bytes) {
  if (uint64_t limit = 0; std::ifstream(file) >> limit) bytes = std::min(bytes, limit);
}

}  // namespace

uint64_t ResidentBytes() {
  static Throttle throttle;
  return throttle.Due(std::chrono::milliseconds(5)) ? MeasureResident() : resident_bytes.load();
}

uint64_t UsableBytes() {
  uint64_t bytes = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
  const std::filesystem::path root = "/sys/fs/cgroup";
  LowerTo(root / "memory/memory.limit_in_bytes", bytes);
  LowerTo(root / "memory.max", bytes);
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    std::filesystem::path group = root;
    for (const auto& part : std::filesystem::path(line.substr(4)))
      LowerTo((group /= part) / "memory.max", bytes);
  }
  return bytes;
}

void ReturnFreeMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  MeasureResident();
}

absl::Status CheckMemory(uint64_t limit) {
  if (ResidentBytes() <= limit) return absl::OkStatus();
  static Throttle throttle;
  if (throttle.Due(std::chrono::milliseconds(100))) ReturnFreeMemory();
  const uint64_t resident = MeasureResident();
  if (resident <= limit) return absl::OkStatus();
  return Error(Code::kResourceExhausted,
               "the daemon has reached its memory limit, with {} MiB in use; nothing was changed. "
               "Delete edges, "
               "drop a graph, raise the minimum sizes, or raise --max-memory",
               resident >> 20);
}

}  // namespace biclique::server
