// Turns the groups that a batch changed into the parts of its revision.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/base/workers.h"
#include "core/graph/labels.h"
#include "server/encoding/group_packer.h"
#include "server/storage/revision.h"

namespace biclique::server {

// Packs every group that fits a packed part, on several threads if the change is large.
// Reuse it to reuse its memory. Not thread-safe.
class ChangeEncoder {
 public:
  explicit ChangeEncoder(int threads = 1) : threads_(threads) {}

  // Appends to the parts and the families of `step`, and adds to its bytes.
  // Unless it is `watched`, the ids are left for a later reader to compute.
  void Encode(const Change& change, const Labels& labels, ListingStep& step, bool watched = true);

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Entry {
    const Group* group;
    uint32_t next;  // Of a whole group its first piece, and of a piece the next.
    uint8_t fate;
    bool is_piece;
  };

  void Encode(v1::GroupFamily family, const GroupChange& change, const Labels& labels,
              ListingStep& step, bool watched);
  void FindPieces(const GroupChange& change);

  // Packs one share of the entries.
  struct Share {
    GroupPacker packer;
    std::vector<Part> parts;
  };
  void Pack(std::span<const Entry> entries, const GroupPacker::Run& run, GroupPacker& packer) const;

  int threads_;
  std::unique_ptr<Workers> workers_;
  std::vector<Share> shares_;
  std::vector<Entry> entries_;
  std::vector<uint32_t> by_end_;  // A hash table of entries.
};

}  // namespace biclique::server
