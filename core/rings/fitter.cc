#include "core/rings/fitter.h"

#include <algorithm>
#include <tuple>

#include "core/base/prefetch.h"

namespace biclique::rings {
namespace {

constexpr int kMostRounds = 16;
constexpr size_t kMostLopsided = 10;
// A seed's neighbours are mostly not in its ring, so the first choice keeps only the likeliest.
constexpr size_t kFirstColumns = 100;

}  // namespace

Fitter::Fitter(const Scene& scene)
    : scene_(scene),
      loops_(scene.general ? 1 : 0),
      hits_(scene.graph().size()),
      degrees_(hits_.size()) {
  if (scene.widths.back() != 0) timed_.emplace(scene);
}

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
    volume_ += neighbors.size() + loops_;
  }
  room_.resize(std::max<size_t>(room_.size(), std::min<size_t>(volume_ / 2, graph.size()) + 1));

  const uint32_t base = base_;
  uint32_t* const hits = hits_.data();
  VertexId* end = room_.data();
  const auto hit = [&](VertexId vertex) {
    const uint32_t before = std::max(hits[vertex], base);
    hits[vertex] = before + 1;
    *end = vertex;
    end += before == base + 1 ? 1 : 0;
  };
  for (const VertexId vertex : side) {
    for (const VertexId neighbor : graph.Neighbors(vertex)) hit(neighbor);
    if (loops_ != 0) hit(vertex);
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
    if (degree == 0) degree = scene_.graph().Degree(vertex) + loops_;
    passing_[passed] = vertex;
    passed += degree < bound ? 1 : 0;
  }
  candidates_.clear();
  for (const VertexId vertex : Vertices(passing_).first(passed)) {
    if (scene_.Ignores(vertex)) continue;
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

Rating Fitter::RateCounted(Vertices left) const {
  std::vector<Degrees> degrees(left.size());
  std::ranges::transform(left, degrees.begin(),
                         [this](VertexId vertex) { return DegreesOf(vertex); });
  return scene_.general ? RateSet(scene_, degrees) : Rate(scene_, degrees, counted_, volume_);
}

Fitter::Outcome Fitter::Converge(Block& block, size_t most_at_first, const VertexSets& favoured,
                                 Futile futile) {
  const auto gives_up = [&] {
    // In a general graph, a few vertices with a crowd round them are a star, and not one set.
    const auto [few, many] =
        std::minmax({block.members.left().size(), block.members.right().size()});
    return (scene_.general && many > kMostLopsided * few) || futile(block);
  };
  // A fit that swings between two states ends too.
  std::vector<Signature> seen = {scene_.SignatureOf(block.members)};
  for (int round = 1;; ++round) {
    if (!Choose(block, Side::kRight, round == 1 ? most_at_first : SIZE_MAX, favoured.right())) {
      return Outcome::kEmpty;
    }
    if (gives_up()) return Outcome::kFutile;
    Count(block.members.right());
    if (!Choose(block, Side::kLeft, SIZE_MAX, favoured.left())) return Outcome::kEmpty;
    if (gives_up()) return Outcome::kFutile;
    const Signature state = scene_.SignatureOf(block.members);
    if (round == kMostRounds || std::ranges::count(seen, state) > 0) break;
    seen.push_back(state);
    Count(block.members.left());
  }
  scene_.Settle(block.members);
  if (scene_.general) Count(block.members.right());
  const Rating rating = RateCounted(block.members.left());
  block.excess = rating.excess;
  block.score = rating.score;
  return Outcome::kFitted;
}

std::optional<Block> Fitter::Grow(VertexId seed, Futile futile) {
  std::vector<VertexId> start = scene_.Telling(scene_.graph().Neighbors(seed));
  if (scene_.general) start.push_back(seed);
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

std::optional<Block> Fitter::Grow(const Start& start, Futile futile) {
  return start.width == 0 ? Grow(start.seed, futile) : timed_->Grow(start, futile);
}

std::optional<Block> Fitter::Refit(const Block& block) {
  if (block.members.left().size() < 2) return std::nullopt;
  if (block.within != 0) return timed_->Refit(block);
  Block fitted = block;
  Count(block.members.left());
  const Outcome outcome =
      Converge(fitted, SIZE_MAX, block.members, [](const Block&) { return false; });
  return outcome == Outcome::kFitted ? std::optional(std::move(fitted)) : std::nullopt;
}

Ring Fitter::Describe(const VertexSets& members) {
  Ring ring = {.one_set = scene_.general};
  for (const Side side : kSides) {
    if (scene_.general && side == Side::kRight) break;
    Count(members[Opposite(side)]);
    std::vector<RingMember>& named = ring.members[side];
    named.reserve(members[side].size());
    for (const VertexId vertex : members[side]) {
      const auto [inside, all] = DegreesOf(vertex);
      named.push_back({std::string(scene_.image->labels.Name(vertex)), inside, all - inside});
    }
    std::ranges::sort(named, [](const RingMember& a, const RingMember& b) {
      return std::tie(b.inside, a.name) < std::tie(a.inside, b.name);
    });
  }
  Rescore(scene_, ring);
  if (scene_.times != nullptr) AddTimes(members, ring);
  return ring;
}

void Fitter::AddTimes(const VertexSets& members, Ring& ring) {
  // From the side with fewer edges, which was counted last if it is the left one.
  uint64_t volume = 0;
  for (const VertexId vertex : members.right()) volume += scene_.graph().Degree(vertex);
  const Side side = volume < volume_ ? Side::kRight : Side::kLeft;
  work_ += 10 * std::min(volume, volume_);
  for (const VertexId vertex : members[side]) {
    for (const Stamp& stamp : scene_.times->Of(vertex)) {
      if (!Contains(members[Opposite(side)], stamp.other)) continue;
      if (ring.first_time == kNoTime || stamp.time() < ring.first_time)
        ring.first_time = stamp.time();
      ring.last_time = std::max(ring.last_time, stamp.time());
    }
  }
}

Ring Fitter::Describe(Block& block) {
  Ring ring = Describe(block.members);
  if (block.within == 0) {
    const Rating rating = Rescore(scene_, ring);
    block.excess = rating.excess;
    block.score = rating.score;
    return ring;
  }
  timed_->Rate(block);
  ring.within = block.within;
  ring.score = block.score;
  ring.timely_edges =
      timed_->timely_edges() / (1 + loops_);  // A general graph has each from both ends.
  const Side side = scene_.general ? Side::kLeft : Side::kRight;
  const auto starts = timed_->PeriodStarts();
  for (RingMember& target : ring.members[side]) {
    const auto start = starts.find(*scene_.image->Find(side, target.name));
    if (start != starts.end()) target.period_start = start->second;
  }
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
  const Rating rating =
      scene.general ? RateSet(scene, left) : Rate(scene, left, ring.members.right().size(), volume);
  ring.edges = rating.edges;
  ring.expected_edges = rating.expected;
  if (ring.within == 0) ring.score = rating.score;
  return rating;
}

}  // namespace biclique::rings
