#include "client/formats/update_buffer.h"

#include <algorithm>
#include <memory>

#include "core/base/huge_array.h"

namespace biclique::formats {

void UpdateBuffer::Add(const EdgeUpdate& update, uint64_t line) {
  const size_t longer = std::max(update.left.size(), update.right.size());
  if (longer > longest_.bytes) longest_ = {longer, line};
  const size_t bytes = update.left.size() + update.right.size();
  if (blocks_.empty() || used_ + bytes > blocks_.back().size()) {
    blocks_.emplace_back(std::max(bytes, size_t{64} << 10));
    used_ = 0;
  }
  char* left = blocks_.back().data() + used_;
  char* right = std::copy(update.left.begin(), update.left.end(), left);
  std::copy(update.right.begin(), update.right.end(), right);
  used_ += bytes;
  updates_.push_back(
      {{left, update.left.size()}, {right, update.right.size()}, update.operation, update.time});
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
  used_ = 0;
}

}  // namespace biclique::formats
