// Cells that hold several names.
#pragma once

#include <optional>

#include "client/formats/emitter.h"
#include "client/formats/meaning/words.h"

namespace biclique::formats {

// The names in `cell`, as --split has them, without the empty ones. Nothing if it is not the list
// that it should be.
std::optional<std::vector<std::string>> SplitCell(std::string_view cell, const std::string& split);

// Raises a doubt if the values look joined: a part of one stands alone, or at another place, in
// others.
void DoubtJoinedValues(const Field& field, const Emitter& out);

}  // namespace biclique::formats
