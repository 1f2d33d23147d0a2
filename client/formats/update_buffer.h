// Updates that own their names.
#pragma once

#include <span>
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
  void Clear();
  // Makes room for about this many updates.
  void Reserve(size_t updates);

  std::span<const EdgeUpdate> updates() const { return updates_; }
  size_t size() const { return updates_.size(); }
  LongestName longest() const { return longest_; }

 private:
  std::vector<EdgeUpdate> updates_;
  std::vector<std::vector<char>> blocks_;
  size_t used_ = 0;  // Of the last block.
  LongestName longest_;
};

}  // namespace biclique::formats
