// Finds the groups of a change that keep one side.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/base/arena.h"
#include "server/encoding/decoded_part.h"
#include "server/encoding/group_encoder.h"

namespace biclique::server {

// Holds a whole change, with keys as ids, and each removal right before the addition with its key.
// Not thread-safe.
class PairedGroups {
 public:
  // The members that follow are below `vertices`, and have these names.
  void Begin(size_t vertices, std::function<std::string_view(VertexId)> name);
  void Add(Vertices left, Vertices right, const GroupId& key, v1::Fate fate);
  // Puts them in their order, which depends only on the groups.
  void Finish();

  const GroupTable& table() const { return table_; }
  // It is delivered in slices, which never part a pair. This is where one begins, or the end.
  uint32_t StartOfSlice(uint32_t slice) const;

 private:
  Vertices Keep(Vertices members);

  GroupTable table_;
  std::vector<uint32_t> slices_;
  Arena<VertexId> members_;
  Arena<char> text_;
  absl::flat_hash_map<std::string_view, VertexId> positions_;
  std::function<std::string_view(VertexId)> name_;
  std::vector<VertexId> position_of_;  // By the caller's VertexId.
};

// Pairs the groups of a step's parts. The last two arguments lend their memory.
absl::StatusOr<std::shared_ptr<const PairedGroups>> PairParts(
    uint32_t parts, absl::FunctionRef<absl::StatusOr<Part>(uint32_t)> read, Side by, GroupIds& ids,
    DecodedPart& decoded);

// Counts these entries of `table`, and adds them to `encoder` unless that is null. Neighbours with
// the same key become one changed group. If the table lacks ids, `ids` has begun with its names.
void EncodeEntries(const GroupTable& table, std::span<const uint32_t> entries, GroupIds* ids,
                   GroupEncoder* encoder, ChangeCounts& counts);

}  // namespace biclique::server
