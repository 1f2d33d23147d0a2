// Finds a vertex by its side and name.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/container/flat_hash_set.h"
#include "absl/hash/hash.h"
#include "core/base/prefetch.h"
#include "core/graph/labels.h"
#include "core/types.h"

namespace biclique {

// A slot holds a short name whole, and a hash of a long one, so most look-ups and all rehashing
// leave the labels alone.
class NameTable {
 public:
  struct Name {
    Name(Side side, std::string_view name) : text(name) {
      if (name.size() < sizeof(word)) {
        for (const char c : name) word = word << 8 | static_cast<uint8_t>(c);
      } else {
        word = absl::Hash<std::string_view>()(name);
      }
      word = word << 8 | (side == Side::kLeft ? 0 : kRight) | std::min(name.size(), kLong);
    }
    std::string_view text;
    uint64_t word = 0;
  };

  // `labels` must outlive the table, and name every vertex in it.
  explicit NameTable(const Labels& labels) : slots_(0, Hash(), Equal{&labels}) {}

  size_t bytes() const { return slots_.capacity() * (sizeof(Slot) + 1); }
  [[gnu::flatten]] void Prefetch(const Name& name) const {
    slots_.prefetch(name);
    KeepPrefetches();
  }

  std::optional<VertexId> Find(const Name& name) const {
    const auto slot = slots_.find(name);
    return slot == slots_.end() ? std::nullopt : std::optional(slot->vertex);
  }

  // Calls `create()` for a vertex if the name is new.
  template <typename Create>
  VertexId FindOrAdd(const Name& name, Create create) {
    return slots_.lazy_emplace(name, [&](const auto& add) { add(Slot{name.word, create()}); })
        ->vertex;
  }

  void Reserve(size_t more) { slots_.reserve(slots_.size() + more); }
  void Erase(const Name& name) { slots_.erase(name); }

 private:
  // The low byte of a word is the name's size, up to kLong, and its side.
  static constexpr size_t kLong = 8;
  static constexpr size_t kRight = 16;

  struct Slot {
    uint64_t word;
    VertexId vertex;
  };
  struct Hash {
    using is_transparent = void;
    size_t operator()(const auto& key) const { return absl::Hash<uint64_t>()(key.word); }
  };
  struct Equal {
    using is_transparent = void;
    bool operator()(const Slot& a, const Slot& b) const { return a.vertex == b.vertex; }
    bool operator()(const Slot& slot, const Name& name) const {
      return slot.word == name.word &&
             ((name.word & kLong) == 0 || labels->Name(slot.vertex) == name.text);
    }
    const Labels* labels;
  };

  absl::flat_hash_set<Slot, Hash, Equal> slots_;
};

}  // namespace biclique
