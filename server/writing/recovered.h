// The state that a writer starts from.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>

#include "core/engine.h"
#include "server/storage/revision.h"

namespace biclique::server {

// The work that a restart would have to repeat, for want of a newer snapshot.
struct Tail {
  uint64_t revisions = 0;
  std::chrono::steady_clock::duration cost{};
  // Replaying them on the snapshot would list each change again.
  bool repeatable = false;
  // Of the large parts that went through the write-ahead log because it would not.
  uint64_t logged_bytes = 0;
};

struct Recovered {
  std::unique_ptr<Engine> engine;
  Tail tail;
  Positions positions = {};
};

}  // namespace biclique::server
