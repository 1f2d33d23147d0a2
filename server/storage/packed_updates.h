// Edge updates as bytes: in a waiting batch, in the edge log and in the replication topic.
//
// Each is a byte of flags, then both names with their sizes as varints, then any time as 8
// little-endian bytes.
#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/varint.h"
#include "core/types.h"

namespace biclique::server {

inline constexpr uint64_t kPackedDelete = 1;
inline constexpr uint64_t kPackedTime = 2;

inline void PackNames(const EdgeUpdate& update, std::string& out) {
  for (const std::string_view name : {update.left, update.right}) {
    AppendVarint(name.size(), out);
    out.append(name);
  }
}

inline void PackUpdate(const EdgeUpdate& update, std::string& out) {
  AppendVarint((update.operation == Operation::kDelete ? kPackedDelete : 0) |
                   (update.time != kNoTime ? kPackedTime : 0),
               out);
  PackNames(update, out);
  if (update.time != kNoTime) out.append(reinterpret_cast<const char*>(&update.time), sizeof(Time));
}

// Cuts an update, which refers to those bytes, from the front of `rest`. False if there is none.
// `names` gets the bytes that PackNames wrote.
inline bool TakeUpdate(std::string_view& rest, EdgeUpdate& update, std::string_view& names) {
  const auto take_name = [&](std::string_view& name) {
    uint64_t size = 0;
    return TakeVarint(rest, size) && size > 0 && TakeBytes(rest, size, name);
  };
  uint64_t flags = 0;
  if (!TakeVarint(rest, flags) || flags > (kPackedDelete | kPackedTime)) return false;
  names = rest;
  if (!take_name(update.left) || !take_name(update.right)) return false;
  names.remove_suffix(rest.size());
  update.operation = (flags & kPackedDelete) != 0 ? Operation::kDelete : Operation::kInsert;
  update.time = kNoTime;
  if ((flags & kPackedTime) == 0) return true;
  std::string_view time;
  if (!TakeBytes(rest, sizeof(Time), time)) return false;
  std::memcpy(&update.time, time.data(), sizeof(Time));
  return true;
}

// Appends to `updates`. False if `packed` is damaged.
inline bool UnpackUpdates(std::string_view packed, std::vector<EdgeUpdate>& updates) {
  for (std::string_view names; !packed.empty();) {
    if (!TakeUpdate(packed, updates.emplace_back(), names)) return false;
  }
  return true;
}

// A list of updates, in a third of the memory that EdgeUpdates take.
class PackedUpdates {
 public:
  size_t size() const { return size_; }
  // Each has whole updates, and is small enough for a record of the replication topic.
  const std::vector<std::string>& chunks() const { return chunks_; }

  void Add(const EdgeUpdate& update) {
    constexpr size_t kFraming = 32;
    const size_t bytes = update.left.size() + update.right.size() + kFraming;
    if (chunks_.empty()) chunks_.emplace_back();
    if (chunks_.back().size() + bytes > kChunkBytes) chunks_.emplace_back().reserve(kChunkBytes);
    PackUpdate(update, chunks_.back());
    ++size_;
  }

  // Appends updates that are packed already, and shows each to `visit`. False if they are damaged.
  bool AddChunk(std::string_view packed, absl::FunctionRef<void(const EdgeUpdate&)> visit) {
    if (!packed.empty()) chunks_.emplace_back(packed);
    EdgeUpdate update;
    for (std::string_view names; !packed.empty(); ++size_) {
      if (!TakeUpdate(packed, update, names)) return false;
      visit(update);
    }
    return true;
  }

  // The names live as long as the list is unchanged.
  void ForEachRun(absl::FunctionRef<void(std::span<const EdgeUpdate>)> visit) const {
    std::vector<EdgeUpdate> run;
    for (const std::string& chunk : chunks_) {
      run.clear();
      UnpackUpdates(chunk, run);
      visit(run);
    }
  }
  std::vector<EdgeUpdate> Unpack() const {
    std::vector<EdgeUpdate> updates;
    updates.reserve(size_);
    for (const std::string& chunk : chunks_) UnpackUpdates(chunk, updates);
    return updates;
  }

 private:
  static constexpr size_t kChunkBytes = size_t{256} << 10;

  std::vector<std::string> chunks_;
  size_t size_ = 0;
};

}  // namespace biclique::server
