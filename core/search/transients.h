#pragma once

#include "core/types.h"

namespace biclique {

// Drops every group that `change` both adds and removes. No group may be added, or removed, twice.
void CancelTransients(GroupChange& change);

}  // namespace biclique
