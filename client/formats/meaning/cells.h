// Cells that hold several names.
#pragma once

#include <optional>

#include "client/formats/emitter.h"
#include "client/formats/meaning/words.h"

namespace biclique::formats {

// The names in `cell`, as --split has them, without the empty ones. Nothing if it is not the list
// that it should be.
std::optional<std::vector<std::string>> SplitCell(std::string_view cell, const std::string& split);

// What --split would take, if the right values look joined: a part of one stands alone, or at
// another place, in others.
std::string JoinedBy(const Field& left, const Field& right);
// Raises a doubt if the names look joined, or cut apart.
void DoubtNames(const Field& left, const Field& right, const Emitter& out);

}  // namespace biclique::formats
