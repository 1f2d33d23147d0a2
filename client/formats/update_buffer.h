// Updates that own their names.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "core/types.h"

namespace biclique::formats {

// Where the longest name of some input is, to point at when a daemon refuses its length.
struct LongestName {
  size_t bytes = 0;
  uint64_t line = 0;
};

// Updates together with the memory of their names. Moving it keeps the views valid.
class UpdateBuffer {
 public:
  // Copies the names of the update on `line`.
  void Add(const EdgeUpdate& update, uint64_t line);
  // Adds and returns the inserts from `left` to `right(0)` and so on. Keep has given all their
  // names.
  std::span<const EdgeUpdate> AddStar(std::string_view left, size_t count, uint64_t line,
                                      auto right) {
    size_t longest = left.size();
    for (size_t i = 0; i < count; ++i)
      longest = std::max(longest, updates_.emplace_back(left, right(i)).right.size());
    if (longest > longest_.bytes) longest_ = {longest, line};
    return std::span(updates_).last(count);
  }
  // A copy that lives until Clear.
  std::string_view Keep(std::string_view text) {
    if (blocks_.empty() || text.size() > room_.size()) AddBlock(text.size());
    char* copy = std::exchange(room_, room_.subspan(text.size())).data();
    return {copy, text.copy(copy, text.size())};
  }
  void Clear();
  // Makes room for about this many updates.
  void Reserve(size_t updates);

  std::span<const EdgeUpdate> updates() const { return updates_; }
  size_t size() const { return updates_.size(); }
  LongestName longest() const { return longest_; }

 private:
  void AddBlock(size_t least);

  std::vector<EdgeUpdate> updates_;
  std::vector<std::vector<char>> blocks_;
  std::span<char> room_;  // In the last block.
  LongestName longest_;
};

}  // namespace biclique::formats
