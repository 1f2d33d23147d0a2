#include "core/bicliques/side_updater.h"

#include <algorithm>
#include <utility>

#include "core/base/scratch.h"
#include "core/base/sort.h"

namespace biclique {

void SideUpdater::Apply(const Step& star, std::span<const ResultRun> runs) {
  if (star.tips.size() == 1) {
    const Cut cut = {1, keys_[star.tips[0]]};
    for (const ResultRun& run : runs) {
      Queue(star, run.found.size(), [&](size_t i) { return std::pair(&run.found[i], &cut); });
    }
    return;
  }
  if (star.operation == Operation::kInsert) {
    for (const ResultRun& run : runs) {
      Queue(star, run.found.size(),
            [&](size_t i) { return std::pair(&run.found[i], &run.cuts[i]); });
    }
    return;
  }
  // Several results may shrink to the same Y - S. Only the one with the largest X is maximal, so it
  // has to claim that side first.
  const Side side = graph_.side(star.center);
  std::vector<std::pair<const Found*, const Cut*>> all;
  std::vector<uint64_t> order;
  for (const ResultRun& run : runs) {
    for (size_t i = 0; i < run.found.size(); ++i) {
      order.push_back(PackKey(~run.found[i].sizes[side], all.size()));
      all.emplace_back(&run.found[i], &run.cuts[i]);
    }
  }
  Sort(order);
  constexpr size_t kRun = 1024;
  for (size_t first = 0; first < all.size(); first += kRun) {
    Queue(star, std::min(kRun, all.size() - first),
          [&](size_t i) { return all[LowHalf(order[first + i])]; });
  }
}

template <typename Get>
void SideUpdater::Queue(const Step& star, size_t size, Get get) {
  const Side center_side = graph_.side(star.center);
  const Cut center = {1, keys_[star.center]};
  const bool inserting = star.operation == Operation::kInsert;
  const bool few = size < kFewResults;
  if (!few || inserting != inserting_) Flush();
  inserting_ = inserting;
  std::vector<Group>& wholes = inserting ? change_->added : change_->broken;

  Candidate* next = AtLeast(candidates_, queued_ + (2 * size)) + queued_;
  const auto offer = [&](const Found& found, Side side, const Cut& cut) {
    const Signature shrunk = found.sums[side] - cut.sum;
    const Signature other = found.sums[Opposite(side)];
    const uint32_t left = side == Side::kLeft ? cut.size : 0;
    const uint32_t right = cut.size - left;
    *next++ = {inserting ? other : shrunk,
               inserting ? shrunk : other,
               {found.members.left() + left, found.members.right() + right,
                found.sizes.left() - left, found.sizes.right() - right, shrunk + other}};
  };
  for (size_t i = 0; i < size; ++i) {
    const auto [found, tips] = get(i);
    wholes.push_back(found->ToGroup());
    offer(*found, center_side, center);
    offer(*found, Opposite(center_side), *tips);
  }
  queued_ += 2 * size;
  if (!few) LookUp(true);
}

void SideUpdater::LookUp(bool one_star) {
  const bool inserting = inserting_;
  std::vector<Group>& pieces = inserting ? change_->subsumed : change_->added;
  const Candidate* candidates = candidates_.data();
  Signature* erased = AtLeast(erased_, queued_);
  Group* kept = AtLeast(kept_, queued_);
  size_t erased_size = 0;
  size_t kept_size = 0;
  if (!one_star) {
    for (size_t i = 0; i < queued_; ++i) sides_.Prefetch(candidates[i].erased);
  }
  sides_.Prefetching(
      queued_, [candidates](size_t i) { return candidates[i].added; },
      [&](size_t i, Signature side) {
        const Group& piece = candidates[i].piece;
        const bool fresh =
            (inserting || (piece.left_size >= min_.left() && piece.right_size >= min_.right())) &&
            sides_.Insert(side);
        kept[kept_size] = piece;
        kept_size += fresh != inserting ? 1 : 0;
        if (one_star) {
          erased[erased_size] = candidates[i].erased;
          erased_size += fresh ? 0 : 1;
        } else if (!fresh) {
          sides_.Erase(candidates[i].erased);
        }
      });
  sides_.EraseAll({erased, erased_size});
  pieces.insert(pieces.end(), kept, kept + kept_size);
  queued_ = 0;
}

}  // namespace biclique
