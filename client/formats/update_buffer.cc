#include "client/formats/update_buffer.h"

#include <algorithm>

#include "core/base/huge_array.h"

namespace biclique::formats {

void UpdateBuffer::Add(const EdgeUpdate& update, uint64_t line) {
  const bool repeats = !updates_.empty() && updates_.back().left == update.left;
  const size_t longer = std::max(update.left.size(), update.right.size());
  if (longer > longest_.bytes) longest_ = {longer, line};
  updates_.push_back({repeats ? updates_.back().left : Keep(update.left), Keep(update.right),
                      update.operation, update.time});
}

void UpdateBuffer::AddBlock(size_t least) {
  room_ = blocks_.emplace_back(std::max(least, size_t{64} << 10));
}

void UpdateBuffer::Reserve(size_t updates) {
  updates_.reserve(updates);
  // Faulting in small pages costs about as much as parsing.
  AdviseHugePages(updates_.data(), updates_.capacity() * sizeof(EdgeUpdate));
}

void UpdateBuffer::Clear() {
  updates_.clear();
  longest_ = {};
  if (blocks_.size() > 1) blocks_.resize(1);
  room_ = blocks_.empty() ? std::span<char>() : blocks_[0];
}

}  // namespace biclique::formats
