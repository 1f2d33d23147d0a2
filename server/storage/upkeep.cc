#include "server/storage/upkeep.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>

#include "core/base/internal/sleep.h"
#include "server/base/memory.h"
#include "server/base/status.h"
#include "server/storage/graph_store.h"

namespace biclique::server {
namespace {

using std::chrono::seconds;
using std::chrono::steady_clock;

void KeepReclaiming(const std::stop_token& stop, Database& database) {
  constexpr steady_clock::duration kShortestRest = seconds(4);
  constexpr steady_clock::duration kLongestRest = seconds(12);
  // Calls that were under way hold on to deleted data for a moment, so a second round follows.
  int rounds = 0;
  for (steady_clock::duration rest = kShortestRest; SleepFor(stop, rest);) {
    if (database.has_waste()) rounds = 2;
    if (rounds == 0 || !database.writable().ok()) continue;
    --rounds;
    const steady_clock::time_point start = steady_clock::now();
    absl::Status status = GraphStore::ReclaimDropped(database);
    status.Update(database.Reclaim());
    if (!status.ok() && !stop.stop_requested()) {
      spdlog::warn("could not reclaim disk space: {}", MessageOf(status));
    }
    ReturnFreeMemory();
    rest = std::clamp(10 * (steady_clock::now() - start), kShortestRest, kLongestRest);
  }
}

}  // namespace

Upkeep::Upkeep(Database& database)
    : database_(database),
      syncing_([&database](const std::stop_token& stop) {
        while (SleepFor(stop, seconds(1))) database.ack_file().Sync();
      }),
      reclaiming_(KeepReclaiming, std::ref(database)) {}

Upkeep::~Upkeep() {
  reclaiming_.request_stop();
  database_.StopCompacting();
}

}  // namespace biclique::server
