#include "server/encoding/paired_groups.h"

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

#include "server/base/status.h"

namespace biclique::server {

void PairedGroups::Begin(size_t vertices, std::function<std::string_view(VertexId)> name) {
  name_ = std::move(name);
  position_of_.assign(vertices, kNoVertex);
}

Vertices PairedGroups::Keep(Vertices members) {
  const std::span<VertexId> kept = members_.Copy(members);
  for (VertexId& member : kept) {
    VertexId& position = position_of_[member];
    if (position == kNoVertex) [[unlikely]] {
      const std::string_view name = name_(member);
      position = positions_
                     .lazy_emplace(name,
                                   [&](const auto& construct) {
                                     const std::span<char> text = text_.Copy(name);
                                     table_.names.emplace_back(text.data(), text.size());
                                     construct(table_.names.back(), table_.names.size() - 1);
                                   })
                     ->second;
    }
    member = position;
  }
  return kept;
}

void PairedGroups::Add(Vertices left, Vertices right, const GroupId& key, v1::Fate fate) {
  table_.groups.push_back({Keep(left), Keep(right), key, fate});
}

void PairedGroups::Finish() {
  positions_ = decltype(positions_)();
  position_of_ = std::vector<VertexId>();
  std::ranges::sort(table_.groups, {}, [](const GroupTable::Entry& group) {
    const auto key = std::bit_cast<Signature>(group.id);
    return std::tuple(key.low, key.high, group.fate == v1::FATE_ADDED);
  });
  // So many members, with an id counted as eight, take about as many bytes as a sink has room for.
  constexpr size_t kSliceMembers = 500'000;
  size_t members = kSliceMembers;
  const auto& groups = table_.groups;
  for (uint32_t i = 0; i < groups.size(); ++i) {
    if (members >= kSliceMembers && (i == 0 || groups[i].id != groups[i - 1].id)) {
      slices_.push_back(i);
      members = 0;
    }
    members += groups[i].left.size() + groups[i].right.size() + 8;
  }
}

uint32_t PairedGroups::StartOfSlice(uint32_t slice) const {
  return slice < slices_.size() ? slices_[slice] : static_cast<uint32_t>(table_.groups.size());
}

absl::StatusOr<std::shared_ptr<const PairedGroups>> PairParts(
    uint32_t parts, absl::FunctionRef<absl::StatusOr<Part>(uint32_t)> read, Side by, GroupIds& ids,
    DecodedPart& decoded) {
  auto paired = std::make_shared<PairedGroups>();
  const GroupTable& table = decoded.table();
  for (uint32_t i = 0; i < parts; ++i) {
    BICLIQUE_ASSIGN(Part part, read(i));
    BICLIQUE_TRY(decoded.Open(std::move(part)));
    BICLIQUE_TRY(decoded.ReadGroups());
    ids.Begin(table.names);
    paired->Begin(table.names.size(), [&](VertexId vertex) { return table.names[vertex]; });
    for (const GroupTable::Entry& group : table.groups)
      paired->Add(group.left, group.right, ids.Key(by, group[by]), group.fate);
  }
  paired->Finish();
  return paired;
}

void EncodeEntries(const GroupTable& table, std::span<const uint32_t> entries, GroupIds* ids,
                   GroupEncoder* encoder, ChangeCounts& counts) {
  for (size_t i = 0; i < entries.size(); ++i) {
    const GroupTable::Entry& group = table.groups[entries[i]];
    const bool paired =
        table.has_ids && i + 1 < entries.size() && table.groups[entries[i + 1]].id == group.id;
    counts.Count(paired ? v1::FATE_CHANGED : group.fate);
    i += paired ? 1 : 0;
    if (encoder == nullptr) continue;
    if (paired) {
      const GroupTable::Entry& after = table.groups[entries[i]];
      encoder->AddChanged({group.left, group.right}, {after.left, after.right}, group.id);
    } else {
      encoder->Add(group.left, group.right,
                   table.has_ids ? group.id : ids->Id(group.left, group.right), group.fate);
    }
  }
}

}  // namespace biclique::server
