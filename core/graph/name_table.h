// Finds a vertex by its side and name.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

#include "absl/hash/hash.h"
#include "core/base/paged_array.h"
#include "core/base/prefetch.h"
#include "core/graph/labels.h"
#include "core/types.h"

namespace biclique {

// A slot holds a short name whole, and a hash of a long one, so most look-ups and all rehashing
// leave the labels alone. The slots are probed in order, and lie in pages that snapshots share.
class NameTable {
 public:
  struct Name {
    Name() = default;
    [[gnu::always_inline]] Name(Side side, std::string_view name) : text(name) {
      const size_t size = name.size();
      if (size >= kLong) {
        word = absl::Hash<std::string_view>()(name);
      } else if (size >= 4) {
        // Two loads that overlap, with no loop whose length would be mispredicted.
        uint32_t first = 0;
        uint32_t last = 0;
        std::memcpy(&first, name.data(), 4);
        std::memcpy(&last, name.data() + size - 4, 4);
        word = first | uint64_t{last} << (8 * (size - 4));
      } else if (size > 0) {
        for (const size_t at : {size_t{0}, size / 2, size - 1})
          word = word << 8 | static_cast<uint8_t>(name[at]);
      }
      word = word << 8 | kUsed | (side == Side::kLeft ? 0 : kRight) | std::min(name.size(), kLong);
    }
    std::string_view text;
    uint64_t word = 0;
  };

  // `labels` must outlive the table, and name every vertex in it.
  explicit NameTable(const Labels& labels) : labels_(&labels) { Rehash(kFewestSlots); }

  size_t bytes() const { return slots_.bytes(); }
  void Prefetch(const Name& name) const { PrefetchLine(&slots_[Home(name.word)]); }
  // A long name is compared with its label. Call this once the slot has had time to arrive.
  void PrefetchLabel(const Name& name) const {
    if ((name.word & kLong) == 0) return;
    for (size_t place = Home(name.word); !slots_[place].empty(); place = Next(place)) {
      if (slots_[place].word == name.word) return labels_->PrefetchName(slots_[place].vertex);
    }
  }

  std::optional<VertexId> Find(const Name& name) const {
    const Slot& slot = slots_[Place(name)];
    return slot.empty() ? std::nullopt : std::optional<VertexId>(VertexId{slot.vertex});
  }

  // Calls `create()` for a vertex if the name is new.
  template <typename Create>
  VertexId FindOrAdd(const Name& name, Create create) {
    const size_t place = Place(name);
    if (!slots_[place].empty()) return slots_[place].vertex;
    const VertexId vertex = create();
    slots_.Mutable(place) = {name.word, vertex};
    ++size_;
    Reserve(0);
    return vertex;
  }

  void Reserve(size_t more) {
    if (const size_t wanted = (size_ + more) * 10 / 7; wanted > slots_.size()) [[unlikely]] {
      Rehash(std::bit_ceil(wanted));
    }
  }
  void Erase(const Name& name);

  // As those of Graph. `labels` is the same snapshot of the table's labels.
  NameTable Snapshot(const Labels& labels) {
    slots_.Share();
    return Fork(labels);
  }
  NameTable Fork(const Labels& labels) const;

 private:
  // The low byte of a word is the name's size, up to kLong, and its side.
  static constexpr size_t kLong = 8;
  static constexpr size_t kRight = 16;
  static constexpr size_t kUsed = 32;
  static constexpr size_t kFewestSlots = 256;

  struct [[gnu::packed, gnu::aligned(4)]] Slot {
    uint64_t word;
    VertexId vertex;

    bool empty() const { return word == 0; }
  };

  // The high bits of the hash, so that growing keeps the slots in order.
  size_t Home(uint64_t word) const {
    const uint64_t hash = absl::Hash<uint64_t>()(word) * 0x9E3779B97F4A7C15;
    return hash >> shift_;
  }
  size_t Next(size_t place) const { return (place + 1) & (slots_.size() - 1); }

  // Where the name is, or would go.
  [[gnu::always_inline]] size_t Place(const Name& name) const {
    for (size_t place = Home(name.word);; place = Next(place)) {
      const Slot& slot = slots_[place];
      if (slot.empty()) return place;
      if (slot.word == name.word &&
          ((name.word & kLong) == 0 || labels_->Name(slot.vertex) == name.text)) {
        return place;
      }
    }
  }

  // `slots` is a power of two.
  void Rehash(size_t slots);

  const Labels* labels_;
  PagedArray<Slot> slots_;
  int shift_ = 0;
  size_t size_ = 0;
};

}  // namespace biclique
