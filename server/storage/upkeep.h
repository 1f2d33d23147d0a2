// The background work on an open database.
#pragma once

#include "core/types.h"
#include "server/base/routine.h"
#include "server/storage/database.h"

namespace biclique::server {

// Syncs the AckFile each second, and gives the disk and the memory of deleted data back to the
// system. The arguments must outlive it.
class Upkeep {
 public:
  // With a `history_age`, it also purges deleted data from the files, several times in that span.
  Upkeep(Database& database, Scheduler& scheduler, Time history_age);
  ~Upkeep();

 private:
  void Reclaim();
  void Report(const absl::Status& status) const;

  Database& database_;
  std::atomic<bool> stopping_ = false;
  int rounds_left_ = 0;
  Routine syncing_;
  Routine reclaiming_;
  Routine purging_;
};

}  // namespace biclique::server
