#include "server/storage/upkeep.h"

#include <spdlog/spdlog.h>

#include "core/base/pace.h"
#include "server/base/memory.h"
#include "server/base/status.h"
#include "server/storage/graph_store.h"

namespace biclique::server {

Upkeep::Upkeep(Database& database, Scheduler& scheduler, Time history_age)
    : database_(database),
      syncing_(scheduler,
               [&] {
                 database.ack_file().Sync();
                 return scheduler.now() + std::chrono::seconds(1);
               }),
      reclaiming_(scheduler,
                  [this, &scheduler] {
                    const Instant start = scheduler.now();
                    Reclaim();
                    const Instant end = scheduler.now();
                    return end + kReclaimPace.DelayAfter(end - start);
                  }),
      purging_(scheduler, [this, &scheduler, history_age] {
        const Instant start = scheduler.now();
        if (database_.writable().ok()) Report(database_.Purge());
        const Time pause = std::clamp(history_age / 4, kSecond, kSecond * 60 * 60 * 24);
        const Pace pace = {kReclaimPace.multiple, std::chrono::microseconds(pause)};
        return scheduler.now() + pace.DelayAfter(scheduler.now() - start);
      }) {
  if (history_age > 0) scheduler.RunAt(scheduler.now() + kReclaimPace.shortest, purging_.waker());
  syncing_.Wake();
  scheduler.RunAt(scheduler.now() + kReclaimPace.shortest, reclaiming_.waker());
}

Upkeep::~Upkeep() {
  stopping_ = true;
  database_.StopCompacting();
}

void Upkeep::Reclaim() {
  // Calls that were under way hold on to deleted data for a moment, so a second round follows.
  if (database_.has_waste()) rounds_left_ = 2;
  if (rounds_left_ == 0 || !database_.writable().ok()) return;
  --rounds_left_;
  absl::Status status = GraphStore::ReclaimDropped(database_);
  status.Update(database_.Reclaim());
  Report(status);
  ReturnFreeMemory();
}

void Upkeep::Report(const absl::Status& status) const {
  if (!status.ok() && !stopping_)
    spdlog::warn("could not reclaim disk space: {}", MessageOf(status));
}

}  // namespace biclique::server
