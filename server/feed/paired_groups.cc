#include "server/feed/paired_groups.h"

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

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
}

uint32_t PairedGroups::StartOfSlice(uint32_t slice) const {
  constexpr size_t kSliceGroups = 8192;
  const auto& groups = table_.groups;
  const size_t start = std::min(slice * kSliceGroups, groups.size());
  const bool parts = start > 0 && start < groups.size() && groups[start].id == groups[start - 1].id;
  return static_cast<uint32_t>(start + (parts ? 1 : 0));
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
