#include "core/maximum/leaders.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/search/matrix.h"

namespace biclique {
namespace {

uint64_t EdgesOf(const VertexSets& sides) { return sides.left().size() * sides.right().size(); }

bool Covers(const Leader& outer, const Leader& inner) {
  return std::ranges::all_of(kSides, [&](Side side) {
    return outer.sides[side].size() >= inner.sides[side].size() &&
           std::ranges::includes(outer.sides[side], inner.sides[side]);
  });
}

}  // namespace

NamedBiclique Leader::Named(const Labels& labels) const {
  NamedBiclique named = {.left = {}, .right = {}, .id = labels.IdOf(signature)};
  for (const Side side : kSides) {
    std::vector<std::string>& names = side == Side::kLeft ? named.left : named.right;
    names.reserve(sides[side].size());
    for (const VertexId vertex : sides[side]) names.emplace_back(labels.Name(vertex));
  }
  return named;
}

Leaders::Leaders(const Graph& graph, const Keys& keys, Policy policy)
    : graph_(graph), keys_(keys), policy_(std::move(policy)) {}

uint64_t Leaders::Offer(const VertexSets& biclique) {
  const Side side = biclique.left().size() < biclique.right().size() ? Side::kLeft : Side::kRight;
  return biclique[side].empty() ? 0 : Offer(side, biclique[side]);
}

uint64_t Leaders::Offer(Side side, Vertices vertices) {
  const Side other = Opposite(side);
  std::vector<VertexId> given = policy_.required[side];
  given.insert(given.end(), vertices.begin(), vertices.end());
  Leader leader;
  leader.sides[other] = CommonNeighbors(graph_, given);
  if (leader.sides[other].size() < policy_.min[other]) return 0;
  leader.sides[side] = CommonNeighbors(graph_, leader.sides[other], vertices.size());
  const uint64_t work = 1000 + (30 * leader.edges());
  if (leader.sides[side].size() < policy_.min[side]) return work;
  leader.signature = SumOfKeys(keys_, leader.sides.left()) + SumOfKeys(keys_, leader.sides.right());
  Keep(std::move(leader));
  return work;
}

void Leaders::Keep(Leader leader) {
  if (std::ranges::count(list_, leader.signature, &Leader::signature) > 0) return;
  std::erase_if(list_, [&](const Leader& known) { return Covers(leader, known); });
  const auto place =
      std::ranges::upper_bound(list_, leader.edges(), std::greater<>(), &Leader::edges);
  list_.insert(place, std::move(leader));
  if (list_.size() > policy_.capacity) list_.pop_back();
  const uint64_t floor = floor_;
  ResetFloor();
  RaiseFloor(floor);
}

void Leaders::ResetFloor() {
  SetFloor(list_.size() == policy_.capacity ? list_.back().edges() : 0);
  if (policy_.near_best) RaiseFloor(best() - (best() / 8));
}

void Leaders::Repair(std::span<const Edge> deleted) {
  const auto hit = std::stable_partition(list_.begin(), list_.end(), [&](const Leader& leader) {
    return std::ranges::none_of(deleted, [&](Edge edge) { return leader.Has(edge); });
  });
  const std::vector<Leader> broken(std::make_move_iterator(hit),
                                   std::make_move_iterator(list_.end()));
  list_.erase(hit, list_.end());
  Adopt(broken, deleted);
}

void Leaders::Adopt(std::span<const Leader> earlier, std::span<const Edge> deleted) {
  for (const Leader& leader : earlier) OfferRemains(leader, deleted);
}

void Leaders::OfferRemains(const Leader& leader, std::span<const Edge> deleted) {
  // Each hole can double the number of remains.
  constexpr size_t kMostHoles = 6;
  std::vector<Edge> holes;
  std::ranges::copy_if(deleted, std::back_inserter(holes), [&](Edge e) { return leader.Has(e); });
  if (holes.size() <= kMostHoles) {
    Split(leader.sides, holes);
  } else {
    RaiseFloor(leader.edges() - holes.size());
  }
  if (!list_.empty() && (holes.size() <= kMostHoles || best() >= leader.edges())) return;
  // Two remains are enough to start the next search from.
  for (const Side side : kSides) {
    std::vector<VertexId> ends;
    ends.reserve(holes.size());
    for (const Edge hole : holes) ends.push_back(hole[side]);
    std::ranges::sort(ends);
    VertexSets rest = leader.sides;
    std::erase_if(rest[side], [&](VertexId vertex) { return Contains(ends, vertex); });
    Offer(rest);
  }
}

void Leaders::Split(const VertexSets& sides, std::span<const Edge> holes) {
  if (EdgesOf(sides) < std::max<uint64_t>(floor_, 1)) return;
  if (holes.empty()) {
    Offer(sides);
    return;
  }
  if (!Contains(sides.left(), holes[0].left) || !Contains(sides.right(), holes[0].right)) {
    Split(sides, holes.subspan(1));
    return;
  }
  for (const Side side : kSides) {
    if (sides[side].size() <= policy_.min[side]) continue;
    VertexSets rest = sides;
    std::erase(rest[side], holes[0][side]);
    Split(rest, holes.subspan(1));
  }
}

void Leaders::Save(ArchiveWriter& out) const {
  out.Put(floor_);
  out.Put<uint64_t>(list_.size());
  for (const Leader& leader : list_) {
    for (const Side side : kSides) out.PutArray(leader.sides[side]);
    out.Put(leader.signature);
  }
}

void Leaders::Restore(ArchiveReader& in) {
  floor_ = in.Get<uint64_t>();
  const auto size = in.Get<uint64_t>();
  if (!in.Require(size <= policy_.capacity, "there are too many leaders")) return;
  list_.resize(size);
  for (Leader& leader : list_) {
    for (const Side side : kSides) {
      in.GetArray(leader.sides[side]);
      in.Require(
          !leader.sides[side].empty() && std::ranges::max(leader.sides[side]) < graph_.size(),
          "a leader is malformed");
    }
    leader.signature = in.Get<Signature>();
  }
}

}  // namespace biclique
