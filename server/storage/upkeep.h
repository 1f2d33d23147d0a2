// The background work on an open database.
#pragma once

#include <thread>

#include "server/storage/database.h"

namespace biclique::server {

// Syncs the AckFile each second, and gives the disk and the memory of deleted data back to the
// system. The database must outlive it.
class Upkeep {
 public:
  explicit Upkeep(Database& database);
  ~Upkeep();

 private:
  Database& database_;
  std::jthread syncing_;
  std::jthread reclaiming_;
};

}  // namespace biclique::server
