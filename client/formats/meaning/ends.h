// Which two of a row's fields are the ends of its edge.
#pragma once

#include "client/formats/meaning/words.h"

namespace biclique::formats {

// The first two, unless the names or the values show that one of them is a row's own key, an index,
// a weight or a time. Nothing where that leaves a doubt. There are at least two `fields`, all
// `named` or none.
std::optional<std::array<size_t, 2>> ChooseEnds(std::span<const Field> fields, bool named);

}  // namespace biclique::formats
