#include "core/search/star_matrix.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/base/prefetch.h"
#include "core/base/scratch.h"

namespace biclique {
namespace {

// Costs, in units of one list element scanned.
constexpr size_t kListCost = 40;   // Starting on an adjacency list.
constexpr size_t kProbeCost = 64;  // One binary search.
constexpr size_t kMarkCost = 4;    // Marking and unmarking one vertex.

}  // namespace

bool StarMatrix::Build(const Plan& plan, uint32_t step, MinSizes min) {
  plan_ = &plan;
  step_ = step;
  min_ = min;
  const Step& star = plan.steps()[step];
  const Side center_side = plan.graph().side(star.center);
  const Side tip_side = Opposite(center_side);
  const bool single = star.tips.size() == 1;
  const uint32_t center_degree = plan.Degree(star.center, step);
  if (center_degree < min[tip_side]) return false;

  marks_.Reserve(plan.graph().size());
  numbers_.Reserve(plan.graph().size());
  matrix_.Clear();
  Candidates& near = candidates_[tip_side];
  Candidates& far = candidates_[center_side];
  near.owner = star.center;
  near.skipped = single ? star.tips[0] : kNoVertex;
  near.size = center_degree - (single ? 1 : 0);
  far.owner = near.skipped;
  far.skipped = star.center;
  near.listed = false;
  far.listed = !single;
  if (single) {
    far.size = plan.Degree(far.owner, step) - 1;
  } else {
    for (const VertexId tip : star.tips) numbers_.NumberIn(matrix_.vertices[tip_side], tip);
    // Each must have enough tips to reach the minimum size with all of the centre's other edges.
    const size_t others = center_degree - star.tips.size();
    ListNearTips(star, min[tip_side] > others ? min[tip_side] - others : 1, far.list);
    numbers_.NumberAll(matrix_.vertices[center_side], far.list, [](size_t, uint32_t) {});
    far.size = far.list.size();
  }
  if (far.size + 1 < min[center_side]) return false;
  anchors_[center_side] = star.center;
  anchors_[tip_side] = near.skipped;
  work_ = near.size > 0 && far.size > 0 ? FindEntries() / 2 : 0;
  return true;
}

void StarMatrix::ListNearTips(const Step& star, uint32_t least_tips, std::vector<VertexId>& list) {
  uint32_t* tallies = AtLeast(tallies_, plan_->graph().size());
  const Side tip_side = plan_->graph().side(star.tips[0]);
  size_t size = 0;
  for (const VertexId tip : star.tips) {
    if (IsWeak(tip, tip_side)) continue;
    const Vertices stored = plan_->graph().Neighbors(tip);
    VertexId* touched = AtLeast(matches_, size + stored.size());
    for (const VertexId vertex : stored) {
      touched[size] = vertex;
      size += tallies[vertex]++ == 0 ? 1 : 0;
    }
    plan_->ForEachDifference(tip, step_, [&](VertexId vertex, bool present) {
      AtLeast(matches_, size + 1)[size] = vertex;
      size += present ? 1 : 0;
      present ? ++tallies[vertex] : --tallies[vertex];
    });
  }
  // A vertex may have been touched twice, and then has no tally the second time.
  tallies[star.center] = 0;
  list.resize(size);
  size_t kept = 0;
  for (const VertexId vertex : Vertices(matches_).first(size)) {
    list[kept] = vertex;
    kept += std::exchange(tallies[vertex], 0) >= least_tips ? 1 : 0;
  }
  list.resize(kept);
}

bool StarMatrix::IsWeak(VertexId vertex, Side side) const {
  // Without an entry, a vertex has only the edge to an anchor.
  const uint32_t least = min_[Opposite(side)];
  return least > 2 && plan_->Degree(vertex, step_) < least;
}

const std::vector<VertexId>& StarMatrix::List(Side side) {
  Candidates& candidates = candidates_[side];
  if (!candidates.listed) {
    candidates.list.clear();
    plan_->AppendNeighbors(candidates.owner, step_, candidates.skipped, candidates.list);
    candidates.listed = true;
  }
  return candidates.list;
}

size_t StarMatrix::ScanCost(Side side, size_t limit) {
  size_t cost = candidates_[side].size * kListCost;
  if (cost > limit) return cost;
  const size_t probing = candidates_[Opposite(side)].size * kProbeCost;
  for (const VertexId vertex : List(side)) {
    cost += std::min<size_t>(plan_->graph().Degree(vertex), probing);
  }
  return cost;
}

size_t StarMatrix::FindEntries() {
  Side side = candidates_.left().size < candidates_.right().size ? Side::kLeft : Side::kRight;
  size_t cost = ScanCost(side, std::numeric_limits<size_t>::max());
  if (const size_t other = ScanCost(Opposite(side), cost / 2); other <= cost / 2) {
    cost = other;
    side = Opposite(side);
  }
  // Marking the neighbours of a huge hub can cost more than searching them for each element.
  const Candidates& others = candidates_[Opposite(side)];
  const bool marked = others.listed || others.size * kMarkCost < cost * kProbeCost / 4;
  if (marked) marks_.Add(List(Opposite(side)));
  Scan(side, marked);
  if (marked) marks_.Clear(others.list);
  return marked ? cost + (others.size * kMarkCost) : cost * kProbeCost;
}

void StarMatrix::Scan(Side side, bool marked) {
  const Side other = Opposite(side);
  const std::vector<VertexId>& scanned = List(side);
  const bool numbered = anchors_[side] == kNoVertex;  // The neighbours of several tips are.
  for (size_t i = 0; i < scanned.size(); ++i) {
    if (i + 3 < scanned.size()) PrefetchLine(plan_->graph().Neighbors(scanned[i + 3]).data());
    if (IsWeak(scanned[i], side)) continue;
    const size_t matches = Match(scanned[i], other, marked);
    if (matches == 0) continue;
    const uint32_t line = numbers_.NumberIn(matrix_.vertices[side], scanned[i]);
    const size_t first = matrix_.entries.size();
    matrix_.entries.resize(first + matches);
    const auto enter = [entries = &matrix_.entries[first], side, line](size_t k, uint32_t number) {
      entries[k] =
          side == Side::kLeft ? BySide<uint32_t>{line, number} : BySide<uint32_t>{number, line};
    };
    if (numbered) {
      for (size_t k = 0; k < matches; ++k) enter(k, numbers_[matches_[k]]);
    } else {
      numbers_.NumberAll(matrix_.vertices[other], {matches_.data(), matches}, enter);
    }
  }
}

size_t StarMatrix::Match(VertexId vertex, Side side, bool marked) {
  const Candidates& candidates = candidates_[side];
  const Vertices stored = plan_->graph().Neighbors(vertex);
  VertexId* matches =
      AtLeast(matches_, std::min(stored.size(), candidates.size) + VertexMarks::kSlack);
  const auto wanted = [&](VertexId other) {
    return marked ? marks_.Has(other)
                  : other != candidates.skipped && plan_->HasEdge(other, candidates.owner, step_);
  };
  size_t size = 0;
  if (!marked) {
    size = std::ranges::copy_if(stored, matches, wanted).out - matches;
  } else if (stored.size() > candidates.size * kProbeCost) {
    for (const VertexId other : candidates.list) {
      if (Contains(stored, other)) matches[size++] = other;
    }
  } else {
    size = marks_.Filter(stored, matches);
  }
  plan_->ForEachDifference(vertex, step_, [&](VertexId other, bool present) {
    if (!wanted(other)) return;
    matches = AtLeast(matches_, size + 1);
    if (present) {
      matches[size++] = other;
    } else {
      VertexId* gone = std::find(matches, matches + size, other);
      *gone = matches[--size];
    }
  });
  return size;
}

}  // namespace biclique
