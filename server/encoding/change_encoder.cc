#include "server/encoding/change_encoder.h"

#include <algorithm>
#include <bit>
#include <memory>
#include <utility>

#include "core/base/scratch.h"

namespace biclique::server {
namespace {

bool EndsWith(Vertices whole, Vertices end) {
  return end.size() <= whole.size() && end.data() + end.size() == whole.data() + whole.size();
}

}  // namespace

void ChangeEncoder::Encode(const Change& change, const Labels& labels, ListingStep& step,
                           bool watched) {
  Encode(v1::GROUP_FAMILY_BICLIQUES, change.bicliques, labels, step, watched);
  Encode(v1::GROUP_FAMILY_CLIQUES, change.cliques, labels, step, watched);
}

// The engine cuts a piece from its whole group in place, so the two end at the same addresses.
void ChangeEncoder::FindPieces(const GroupChange& change) {
  const int bits = std::bit_width(2 * change.size());
  by_end_.assign(size_t{1} << bits, kNone);
  entries_.resize(change.size());
  uint32_t count = 0;
  for (const auto& [groups, fate] :
       {std::pair(&change.broken, v1::FATE_BROKEN), std::pair(&change.added, v1::FATE_ADDED),
        std::pair(&change.subsumed, v1::FATE_SUBSUMED)}) {
    const bool may_be_pieces = count > 0;
    for (const Group& group : *groups) {
      Entry& entry = entries_[count] = {&group, kNone, static_cast<uint8_t>(fate), false};
      const auto end = reinterpret_cast<uintptr_t>(group.left_data + group.left_size);
      size_t slot = (end * 0x9E3779B97F4A7C15) >> (64 - bits);
      for (; by_end_[slot] != kNone; slot = (slot + 1) & (by_end_.size() - 1)) {
        Entry& whole = entries_[by_end_[slot]];
        if (may_be_pieces && EndsWith(whole.group->left(), group.left()) &&
            EndsWith(whole.group->right(), group.right())) {
          entry.is_piece = true;
          entry.next = std::exchange(whole.next, count);
          break;
        }
      }
      if (!entry.is_piece) by_end_[slot] = count;
      ++count;
    }
  }
}

void ChangeEncoder::Encode(v1::GroupFamily family, const GroupChange& change, const Labels& labels,
                           ListingStep& step, bool watched) {
  if (change.size() == 0) return;
  auto& summary = *step.record.add_families();
  summary.set_family(family);
  summary.set_added(change.added.size());
  summary.set_removed(change.removed());
  FindPieces(change);
  // A piece is packed with its whole group, and most are among the subsumed groups at the end.
  const size_t wholes = change.size() - change.subsumed.size();
  constexpr size_t kWorthSharing = 500;
  if (workers_ == nullptr && wholes >= 2 * kWorthSharing) {
    workers_ = std::make_unique<Workers>(threads_);
  }
  const size_t count =
      workers_ == nullptr ? 1 : std::clamp<size_t>(wholes / kWorthSharing, 1, workers_->size());
  if (shares_.size() < count) shares_.resize(count);
  const auto pack = [&](size_t, size_t share) {
    const size_t first = wholes * share / count;
    const size_t end = share + 1 == count ? entries_.size() : wholes * (share + 1) / count;
    std::vector<Part>& parts = shares_[share].parts;
    Pack(std::span(entries_).subspan(first, end - first),
         {step.number, family, &labels, [&parts](Part part) { parts.push_back(std::move(part)); },
          watched},
         shares_[share].packer);
    return true;
  };
  count == 1 ? static_cast<void>(pack(0, 0)) : workers_->For(count, pack);
  for (Share& share : shares_) {
    for (Part& part : std::exchange(share.parts, {})) {
      summary.set_parts(summary.parts() + 1);
      step.Add(std::move(part));
    }
  }
  Recycle(entries_);
  Recycle(by_end_);
}

void ChangeEncoder::Pack(std::span<const Entry> entries, const GroupPacker::Run& run,
                         GroupPacker& packer) const {
  packer.Begin(run);
  for (const Entry& whole : entries) {
    if (whole.is_piece) continue;
    bool follows_whole = false;
    for (const Entry* entry = &whole;; entry = &entries_[entry->next]) {
      const Group& group = *entry->group;
      const auto fate = static_cast<v1::Fate>(entry->fate);
      if (!follows_whole || !packer.AddPiece(group, fate)) {
        follows_whole = packer.AddWhole(group, fate) && !entry->is_piece;
      }
      if (entry->next == kNone) break;
    }
  }
  packer.End();
}

}  // namespace biclique::server
