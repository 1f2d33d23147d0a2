#include "core/graph/name_table.h"

#include <utility>

namespace biclique {

void NameTable::Rehash(size_t slots) {
  const PagedArray<Slot> old = std::exchange(slots_, {});
  slots_.Grow(slots);
  shift_ = 64 - std::countr_zero(slots);
  for (size_t i = 0; i < old.size(); ++i) {
    if (old[i].empty()) continue;
    size_t place = Home(old[i].word);
    while (!slots_[place].empty()) place = Next(place);
    slots_.Mutable(place) = old[i];
  }
}

void NameTable::Erase(const Name& name) {
  size_t hole = Place(name);
  if (slots_[hole].empty()) return;
  const auto steps_to = [this](size_t from, size_t to) {
    return (to - from) & (slots_.size() - 1);
  };
  // Later slots move up, unless that would put them before their home.
  for (size_t place = Next(hole); !slots_[place].empty(); place = Next(place)) {
    const Slot slot = slots_[place];
    if (steps_to(Home(slot.word), place) < steps_to(hole, place)) continue;
    slots_.Mutable(std::exchange(hole, place)) = slot;
  }
  slots_.Mutable(hole) = {};
  --size_;
}

NameTable NameTable::Fork(const Labels& labels) const {
  NameTable copy(labels);
  copy.slots_ = slots_.Fork();
  copy.shift_ = shift_;
  copy.size_ = size_;
  return copy;
}

}  // namespace biclique
