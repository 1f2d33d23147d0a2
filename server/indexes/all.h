// The indexes that the daemon serves.
#pragma once

#include <array>

#include "server/indexes/cores.h"
#include "server/indexes/groups.h"
#include "server/indexes/maximum.h"
#include "server/indexes/rings.h"

namespace biclique::server {

// They are called in this order, which is also that of their events in a revision or a snapshot.
inline ServedIndexes AllIndexes() {
  static const std::array kAll = {&ServedGroups(), &ServedCores(), &ServedMaximum(),
                                  &ServedRings()};
  return kAll;
}

}  // namespace biclique::server
