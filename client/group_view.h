// Groups as a client sees them: views into the message that carried them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <string_view>

#include "core/queries.h"
#include "core/types.h"

namespace biclique::client {

// The names on one side of a group, in no particular order. Owns nothing.
class NameList {
 public:
  class Iterator {
   public:
    using iterator_category = std::input_iterator_tag;
    using value_type = std::string_view;
    using difference_type = std::ptrdiff_t;
    using pointer = const std::string_view*;
    using reference = const std::string_view&;

    Iterator(const std::string_view* table, const uint32_t* at) : table_(table), at_(at) {}
    reference operator*() const { return table_[*at_]; }
    Iterator& operator++() {
      ++at_;
      return *this;
    }
    Iterator operator++(int) { return {table_, at_++}; }
    friend bool operator==(const Iterator&, const Iterator&) = default;

   private:
    const std::string_view* table_;
    const uint32_t* at_;
  };

  NameList() = default;
  // `members` are positions in `table`.
  NameList(const std::string_view* table, std::span<const uint32_t> members)
      : table_(table), members_(members) {}

  size_t size() const { return members_.size(); }
  bool empty() const { return members_.empty(); }
  std::string_view operator[](size_t i) const { return table_[members_[i]]; }
  NameList Slice(size_t first, size_t count) const {
    return {table_, members_.subspan(first, count)};
  }
  Iterator begin() const { return {table_, members_.data()}; }
  Iterator end() const { return {table_, members_.data() + members_.size()}; }

 private:
  const std::string_view* table_ = nullptr;
  std::span<const uint32_t> members_;
};

// What a revision did to a group.
enum class Fate : uint8_t {
  kAdded,     // Also the fate of every group in a list or a snapshot.
  kSubsumed,  // Removed: all its edges still exist, inside a larger group.
  kBroken,    // Removed: it lost an edge.
  kTooSmall,  // Removed, in a net change: it is still maximal, but below the later effective sizes.
  kChanged,   // It has kept the side GroupShape::by. Its other side lists only those that joined.
};

// One whole group. It lives until the callback that got it returns.
struct GroupView {
  Family family = Family::kBicliques;
  Fate fate = Fate::kAdded;
  // 16 bytes. In one graph a group always has the same id. With GroupShape::by it is the key, of 10
  // bytes, which depends on that side alone.
  std::string_view id;
  // A clique has only a left side.
  NameList left;
  NameList right;
  GroupShape shape = {};
  BySide<size_t> totals = {};  // The true sizes, unless the shape is plain.
  NameList departed = {};      // From the other side of a changed group.

  const NameList& operator[](Side side) const { return side == Side::kLeft ? left : right; }
  size_t size(Side side) const { return shape.plain() ? (*this)[side].size() : totals[side]; }
};

}  // namespace biclique::client
