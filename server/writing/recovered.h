// The state that a writer starts from.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>

#include "core/engine.h"

namespace biclique::server {

// The work that a restart would have to repeat, for want of a newer snapshot.
struct Tail {
  uint64_t revisions = 0;
  std::chrono::steady_clock::duration cost{};
};

struct Recovered {
  std::unique_ptr<Engine> engine;
  Tail tail;
};

}  // namespace biclique::server
