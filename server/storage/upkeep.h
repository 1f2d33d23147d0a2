// The background work on an open database.
#pragma once

#include "server/base/routine.h"
#include "server/storage/database.h"

namespace biclique::server {

// Syncs the AckFile each second, and gives the disk and the memory of deleted data back to the
// system. The arguments must outlive it.
class Upkeep {
 public:
  Upkeep(Database& database, Scheduler& scheduler);
  ~Upkeep();

 private:
  void Reclaim();

  Database& database_;
  std::atomic<bool> stopping_ = false;
  int rounds_left_ = 0;
  Routine syncing_;
  Routine reclaiming_;
};

}  // namespace biclique::server
