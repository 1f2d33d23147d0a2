#include "core/rings/fitter.h"

#include <algorithm>
#include <tuple>

#include "core/base/prefetch.h"

namespace biclique::rings {
namespace {

constexpr int kMostRounds = 16;
// A seed's neighbours are mostly not in its ring, so the first choice keeps only the likeliest.
constexpr size_t kFirstColumns = 100;
// The edges that are read to start from one seed. This bounds what a hub can cost.
constexpr uint64_t kStartVolume = 16'000;

Signature SignatureOf(const Scene& scene, Vertices side) {
  return SumOfKeys(scene.image->labels.keys(), side);
}

}  // namespace

Fitter::Fitter(const Scene& scene)
    : scene_(scene), hits_(scene.graph().size()), degrees_(hits_.size()) {}

void Fitter::Count(Vertices side) {
  const Graph& graph = scene_.graph();
  if (uint64_t{base_} + counted_ + side.size() >= UINT32_MAX) {
    std::ranges::fill(hits_, 0);
    counted_ = base_ = 0;
  }
  base_ += static_cast<uint32_t>(counted_);
  counted_ = side.size();
  volume_ = 0;
  for (const VertexId vertex : side) {
    const Vertices neighbors = graph.Neighbors(vertex);
    PrefetchLine(neighbors.data());
    volume_ += neighbors.size();
  }
  room_.resize(std::max<size_t>(room_.size(), std::min<size_t>(volume_ / 2, graph.size()) + 1));

  const uint32_t base = base_;
  uint32_t* const hits = hits_.data();
  VertexId* end = room_.data();
  for (const VertexId vertex : side) {
    for (const VertexId neighbor : graph.Neighbors(vertex)) {
      const uint32_t before = std::max(hits[neighbor], base);
      hits[neighbor] = before + 1;
      *end = neighbor;
      end += before == base + 1 ? 1 : 0;
    }
  }
  touched_ = {room_.data(), end};
  work_ += (2 * volume_) + (20 * side.size());
}

bool Fitter::Choose(Block& block, Side side, size_t most, Vertices favoured) {
  Model model(scene_, counted_, volume_);
  model.SetExcess(block.excess);
  const double discount = favoured.empty() ? 1 : 0.5;
  const double least = discount * scene_.Price(side, std::min(touched_.size(), most));

  // Most vertices are turned down by their count and degree, without a logarithm or a branch.
  degree_bounds_.assign(counted_ + 1, -1);
  passing_.resize(std::max(passing_.size(), touched_.size()));
  size_t passed = 0;
  for (const VertexId vertex : touched_) {
    const uint32_t inside = hits_[vertex] - base_;
    double& bound = degree_bounds_[inside];
    if (bound < 0) bound = model.DegreeBound(inside, least);
    uint32_t& degree = degrees_[vertex];
    if (degree == 0) degree = scene_.graph().Degree(vertex);
    passing_[passed] = vertex;
    passed += degree < bound ? 1 : 0;
  }
  candidates_.clear();
  for (const VertexId vertex : Vertices(passing_).first(passed)) {
    const Degrees own = {hits_[vertex] - base_, degrees_[vertex]};
    const double chance = model.Chance(own.all);
    candidates_.push_back({vertex, own, chance, model.Gain(own.inside, chance)});
  }
  work_ += 500 + (4 * touched_.size()) + (80 * passed);
  if (candidates_.size() > most) {
    std::ranges::nth_element(candidates_, candidates_.begin() + most,
                             [&](const Candidate& a, const Candidate& b) {
                               if (a.gain != b.gain) return a.gain > b.gain;
                               return scene_.Rank(a.vertex) < scene_.Rank(b.vertex);
                             });
    candidates_.resize(most);
  }
  // The fewer members are left, the more it costs to name each.
  double price = 0;
  do {
    price = scene_.Price(side, candidates_.size());
  } while (std::erase_if(candidates_, [&](const Candidate& one) {
             return one.gain <= price &&
                    (one.gain <= discount * price || !Contains(favoured, one.vertex));
           }) > 0);
  if (candidates_.size() < 2) return false;

  const auto size = static_cast<double>(candidates_.size());
  const auto other = static_cast<double>(counted_);
  uint64_t edges = 0;
  StableSum expected;
  StableSum gain;
  block.members[side].clear();
  for (const Candidate& member : candidates_) {
    block.members[side].push_back(member.vertex);
    edges += member.degrees.inside;
    expected.Add(other * member.chance);
    gain.Add(member.gain);
  }
  block.excess = Model::Excess(static_cast<double>(edges), expected.value(), size * other);
  block.score = (gain.value() - (size * price) - (other * scene_.Price(Opposite(side), counted_))) /
                (size + other);
  return true;
}

Fitter::Outcome Fitter::Converge(Block& block, size_t most_at_first, const VertexSets& favoured,
                                 Futile futile) {
  // A fit that swings between two states ends too.
  std::vector<Signature> seen = {SignatureOf(scene_, block.members.left()) +
                                 SignatureOf(scene_, block.members.right())};
  for (int round = 1;; ++round) {
    if (!Choose(block, Side::kRight, round == 1 ? most_at_first : SIZE_MAX, favoured.right())) {
      return Outcome::kEmpty;
    }
    if (futile(block)) return Outcome::kFutile;
    Count(block.members.right());
    if (!Choose(block, Side::kLeft, SIZE_MAX, favoured.left())) return Outcome::kEmpty;
    if (futile(block)) return Outcome::kFutile;
    const Signature state =
        SignatureOf(scene_, block.members.left()) + SignatureOf(scene_, block.members.right());
    if (round == kMostRounds || std::ranges::count(seen, state) > 0) break;
    seen.push_back(state);
    Count(block.members.left());
  }
  std::vector<Degrees> left(candidates_.size());
  std::ranges::transform(candidates_, left.begin(), &Candidate::degrees);
  const Rating rating = Rate(scene_, left, counted_, volume_);
  block.excess = rating.excess;
  block.score = rating.score;
  for (auto& side : block.members.values) std::ranges::sort(side);
  return Outcome::kFitted;
}

// The neighbours with the fewest edges say the most, and cost the least.
std::vector<VertexId> Fitter::StartOf(VertexId seed) const {
  const Graph& graph = scene_.graph();
  std::vector<VertexId> start;
  uint64_t volume = 0;
  for (const VertexId vertex : graph.Neighbors(seed)) {
    const uint32_t degree = graph.Degree(vertex);
    if (degree < 2 || degree > kStartVolume) continue;
    start.push_back(vertex);
    volume += degree;
  }
  if (volume <= kStartVolume) return start;
  std::vector<std::tuple<uint32_t, uint64_t, VertexId>> ranked;
  ranked.reserve(start.size());
  for (const VertexId vertex : start) {
    ranked.emplace_back(graph.Degree(vertex), scene_.Rank(vertex), vertex);
  }
  std::ranges::sort(ranked);
  constexpr size_t kFewest = 8;
  start.clear();
  volume = 0;
  for (const auto& [degree, rank, vertex] : ranked) {
    volume += degree;
    if (volume > kStartVolume && start.size() >= kFewest) break;
    start.push_back(vertex);
  }
  return start;
}

std::optional<Block> Fitter::Grow(VertexId seed, Futile futile) {
  const std::vector<VertexId> start = StartOf(seed);
  if (start.size() < 2) return std::nullopt;
  for (const double excess : {0.3, 0.1}) {
    Block block = {.members = {{start, {}}}, .excess = excess};
    Count(start);
    const Outcome outcome = Converge(block, kFirstColumns, {}, futile);
    if (outcome == Outcome::kFitted) return block;
    if (outcome == Outcome::kFutile) break;
  }
  return std::nullopt;
}

std::optional<Block> Fitter::Refit(const Block& block) {
  if (block.members.left().size() < 2) return std::nullopt;
  Block fitted = block;
  Count(block.members.left());
  const Outcome outcome =
      Converge(fitted, SIZE_MAX, block.members, [](const Block&) { return false; });
  return outcome == Outcome::kFitted ? std::optional(std::move(fitted)) : std::nullopt;
}

Ring Fitter::Describe(const VertexSets& members) {
  Ring ring;
  for (const Side side : kSides) {
    Count(members[Opposite(side)]);
    std::vector<RingMember>& named = ring.members[side];
    named.reserve(members[side].size());
    for (const VertexId vertex : members[side]) {
      named.push_back({std::string(scene_.image->labels.Name(vertex)), Inside(vertex),
                       scene_.graph().Degree(vertex) - Inside(vertex)});
    }
    std::ranges::sort(named, [](const RingMember& a, const RingMember& b) {
      return std::tie(b.inside, a.name) < std::tie(a.inside, b.name);
    });
  }
  Rescore(scene_, ring);
  return ring;
}

Rating Rescore(const Scene& scene, Ring& ring) {
  std::vector<Degrees> left;
  left.reserve(ring.members.left().size());
  for (const RingMember& one : ring.members.left()) {
    left.push_back({one.inside, one.inside + one.outside});
  }
  uint64_t volume = 0;
  for (const RingMember& one : ring.members.right()) volume += one.inside + one.outside;
  const Rating rating = Rate(scene, left, ring.members.right().size(), volume);
  ring.edges = rating.edges;
  ring.expected_edges = rating.expected;
  ring.score = rating.score;
  return rating;
}

}  // namespace biclique::rings
