#include "core/rings/timed_fitter.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace biclique::rings {
namespace {

constexpr int kMostTimedRounds = 8;
// The accounts of a busy period are mostly not in its ring, so the first choice keeps only the
// likeliest targets.
constexpr size_t kFirstTargets = 24;
constexpr double kFirstDensity = 0.3;
// A weaker fit is not worth repeating at other widths.
constexpr double kPromisingScore = 0;
// The TimingGain that a ring needs for each member. Real communities with shuffled times reach 2.
constexpr double kLeastTiming = 3;

double Clamped(double density) { return std::clamp(density, 0.03, 0.95); }

// The evidence that `timely` of a target's `edges` from the ring do not fall in one period by
// chance, less the cost of naming that period.
double TimingGain(double timely, double edges, double activity) {
  const double share = timely / edges;
  if (share <= activity) return std::log(activity);
  const double others =
      timely < edges ? (edges - timely) * std::log((1 - share) / (1 - activity)) : 0;
  return (timely * std::log(share / activity)) + others + std::log(activity);
}

// How many periods of that width it takes to cover these times, which are sorted.
uint32_t CountSittings(Stamps stamps, Time width) {
  uint32_t count = 0;
  Time end = kNoTime;
  for (const Stamp& stamp : stamps) {
    if (stamp.time() < end) continue;
    end = stamp.time() + width;
    ++count;
  }
  return count;
}

}  // namespace

void AppendStarts(const Scene& scene, VertexId target, Period changed, std::vector<Start>& starts) {
  const size_t least = std::max(scene.min.left(), 2U);
  Time narrower = 0;
  for (const Time width : scene.widths) {
    if (width == 0) continue;
    Stamps rest = Between(scene.times->Of(target), changed.first - width + 1, changed.last + width);
    while (rest.size() >= least && rest[0].time() <= changed.last) {
      const Time from = rest[0].time();
      if (rest[least - 1].time() >= from + width) {
        rest = rest.subspan(1);
        continue;
      }
      const Stamps busy = Between(rest, from, from + width);
      // A narrower width has started from the same edges.
      if (busy.back().time() - from >= narrower) starts.push_back({target, width, from});
      rest = rest.subspan(busy.size());
    }
    narrower = width;
  }
}

template <typename List>
void TimedFitter::Collect(uint32_t least, List list) {
  touched_.clear();
  uint64_t volume = 0;
  list([&](VertexId vertex, Hit) {
    if (places_[vertex]++ == 0) touched_.push_back(vertex);
    ++volume;
  });
  runs_.clear();
  uint32_t size = 0;
  for (const VertexId vertex : touched_) {
    const uint32_t count = std::exchange(places_[vertex], 0);
    if (count < least || scene_.Ignores(vertex)) continue;
    runs_.push_back({vertex, size, count});
    places_[vertex] = size + 1;
    size += count;
  }
  work_ += 200 + (4 * volume) + (15 * uint64_t{size});
  hits_.resize(size);
  if (size == 0) return;
  list([&](VertexId vertex, Hit hit) {
    if (places_[vertex] != 0) hits_[places_[vertex]++ - 1] = hit;
  });
  for (const Run& run : runs_) {
    places_[run.vertex] = 0;
    std::ranges::sort(hits_.begin() + run.begin, hits_.begin() + run.begin + run.size, {},
                      [](const Hit& hit) { return hit.time; });
  }
}

void TimedFitter::Narrow(Run& run, Time width) const {
  const std::span<const Hit> hits = HitsOf(run);
  uint32_t begin = 0;
  uint32_t size = 0;
  for (uint32_t first = 0, end = 0; end < hits.size(); ++first) {
    while (end < hits.size() && hits[end].time - hits[first].time < width) ++end;
    if (end - first > size) std::tie(begin, size) = std::pair(first, end - first);
  }
  run.begin += begin;
  run.size = size;
}

TimedFitter::Slot TimedFitter::SlotOf(const Run& run, Time width) const {
  const Time first = HitsOf(run).front().time;
  const Stamps all = scene_.times->Of(run.vertex);
  const auto edges = static_cast<double>(scene_.graph().edges());
  const auto in_period = static_cast<double>(scene_.times->EdgesBetween(first, first + width));
  const auto from_others =
      static_cast<double>(Between(all, first, first + width).size() - run.size);
  // A target that everybody is acting on just then is no coincidence.
  const double popularity =
      std::max(static_cast<double>(all.size()) / edges, from_others / in_period);
  return {run.vertex, first, HitsOf(run).back().time, in_period / edges,
          popularity / (scene_.general ? 2 : 1)};
}

double TimedFitter::ActiveGain(VertexId account, const Slot& slot, Time width) {
  constexpr size_t kQuickToCount = 24;
  const Stamps own = scene_.times->Of(account);
  uint32_t uncached = 0;
  uint32_t& sittings = own.size() > kQuickToCount ? sittings_[{account, width}] : uncached;
  if (sittings == 0) sittings = CountSittings(own, width);
  return -std::log(-std::expm1(-slot.activity * sittings));
}

double TimedFitter::PickGain(VertexId account, Time time, const Slot& slot, Time width,
                             double density) const {
  const size_t around =
      Between(scene_.times->Of(account), time - (width / 2), time + (width / 2) + 1).size();
  const double chance = -std::expm1(-slot.popularity * static_cast<double>(around));
  return std::log((density / chance) + 1 - density);
}

double TimedFitter::GainOf(const Run& run, Time width, double density) {
  // Of edges at one instant, the one in the busiest period begins the sitting, whatever their
  // order.
  const auto hits = std::span(hits_).subspan(run.begin, run.size);
  std::ranges::sort(hits, {},
                    [&](const Hit& hit) { return std::pair(hit.time, -slots_[hit.end].activity); });
  const size_t cells = slots_.size() - (scene_.general && run.size < slots_.size() ? 1 : 0);
  StableSum gain;
  gain.Add(static_cast<double>(cells - run.size) * std::log1p(-density));
  Time sitting_end = kNoTime;
  for (const Hit& hit : hits) {
    gain.Add(PickGain(run.vertex, hit.time, slots_[hit.end], width, density));
    if (hit.time < sitting_end) continue;
    sitting_end = hit.time + width;
    gain.Add(ActiveGain(run.vertex, slots_[hit.end], width));
  }
  work_ += 100 * uint64_t{run.size};
  return gain.value();
}

void TimedFitter::KeepWorthy(double choices, Vertices favoured) {
  for (size_t before = 0; std::exchange(before, runs_.size()) != runs_.size();) {
    const double price = std::log(choices / static_cast<double>(runs_.size()));
    std::erase_if(runs_, [&](const Run& run) {
      return run.gain <= price && (run.gain <= price / 2 || !Contains(favoured, run.vertex));
    });
  }
}

bool TimedFitter::ChooseTargets(Block& block, bool first, Vertices favoured) {
  const std::vector<VertexId>& accounts = block.members.left();
  const Time width = block.within;
  // Two accounts that meet on a target are a pair, unless pairs are asked for.
  const uint32_t least = scene_.min.left() >= 3 || accounts.size() >= 5 ? 3 : 2;
  Collect(least, [&](auto visit) {
    for (uint32_t place = 0; place < accounts.size(); ++place) {
      for (const Stamp& stamp : scene_.times->Of(accounts[place]))
        visit(stamp.other, {stamp.time(), place});
    }
  });
  for (Run& run : runs_) Narrow(run, width);
  std::erase_if(runs_, [&](const Run& run) { return run.size < least; });
  if (runs_.size() < 2) return false;

  // The fullest go first, and get the credit for the sittings that they share with others.
  const auto order = [&](const Run& run) {
    return std::tuple(-int64_t{run.size}, scene_.graph().Degree(run.vertex), hits_[run.begin].time);
  };
  std::ranges::sort(runs_, [&](const Run& a, const Run& b) {
    return order(a) != order(b) ? order(a) < order(b)
                                : scene_.Rank(a.vertex) < scene_.Rank(b.vertex);
  });
  if (first && runs_.size() > kFirstTargets) runs_.resize(kFirstTargets);
  const auto edges = static_cast<double>(scene_.graph().edges());
  const double least_gain =
      std::log(edges / static_cast<double>(runs_.size())) / (favoured.empty() ? 1 : 2);
  credited_.resize(std::max(credited_.size(), accounts.size()));
  for (size_t place = 0; place < accounts.size(); ++place) credited_[place].clear();
  // Where `hit` would go among its account's credited times, unless it is in a sitting with one.
  const auto gap_for = [&](const Hit& hit) {
    std::vector<Time>& times = credited_[hit.end];
    const auto next = std::ranges::upper_bound(times, hit.time - width);
    return next == times.end() || *next >= hit.time + width ? std::optional(next) : std::nullopt;
  };
  weighed_.clear();
  for (Run& run : runs_) {
    const Slot slot = SlotOf(run, width);
    const double density =
        first ? Clamped(run.size / static_cast<double>(accounts.size())) : block.excess;
    StableSum gain;
    gain.Add(static_cast<double>(accounts.size() - run.size) * std::log1p(-density));
    for (const Hit& hit : HitsOf(run)) {
      gain.Add(PickGain(accounts[hit.end], hit.time, slot, width, density));
      if (gap_for(hit)) gain.Add(ActiveGain(accounts[hit.end], slot, width));
    }
    work_ += 300 + (100 * uint64_t{run.size});
    run.gain = gain.value();
    if (run.gain <= least_gain) continue;
    weighed_.push_back(slot);
    for (const Hit& hit : HitsOf(run)) {
      if (const auto gap = gap_for(hit)) credited_[hit.end].insert(*gap, hit.time);
    }
  }
  std::erase_if(runs_, [&](const Run& run) { return run.gain <= least_gain; });
  KeepWorthy(edges, favoured);

  slots_.clear();
  block.members.right().clear();
  double hits = 0;
  auto slot = weighed_.begin();
  for (const Run& run : runs_) {
    while (slot->target != run.vertex) ++slot;
    slots_.push_back(*slot);
    block.members.right().push_back(run.vertex);
    hits += run.size;
  }
  if (slots_.size() < 2) return false;
  block.excess =
      first ? kFirstDensity : Clamped(hits / static_cast<double>(accounts.size() * slots_.size()));
  return true;
}

bool TimedFitter::ChooseAccounts(Block& block, Vertices favoured) {
  const Time width = block.within;
  // Any edge counts that one period could hold together with the slot's present ones.
  Collect(2, [&](auto visit) {
    for (uint32_t place = 0; place < slots_.size(); ++place) {
      const Slot& slot = slots_[place];
      for (const Stamp& stamp :
           Between(scene_.times->Of(slot.target), slot.last - width + 1, slot.first + width)) {
        visit(stamp.other, {stamp.time(), place});
      }
    }
  });
  for (Run& run : runs_) run.gain = GainOf(run, width, block.excess);
  KeepWorthy(static_cast<double>(scene_.vertices.left()), favoured);
  if (runs_.size() < 2) return false;

  block.members.left().clear();
  double hits = 0;
  StableSum gain;
  for (const Run& run : runs_) {
    block.members.left().push_back(run.vertex);
    hits += run.size;
    gain.Add(run.gain);
  }
  block.excess = Clamped(hits / static_cast<double>(runs_.size() * slots_.size()));
  block.score = scene_.TimedScore(gain.value(), runs_.size(), slots_.size());
  return true;
}

void TimedFitter::Rate(Block& block) {
  const std::vector<VertexId>& accounts = block.members.left();
  const std::vector<VertexId>& targets = block.members.right();
  Collect(1, [&](auto visit) {
    for (uint32_t place = 0; place < accounts.size(); ++place) {
      for (const Stamp& stamp : scene_.times->Of(accounts[place])) {
        if (Contains(targets, stamp.other)) visit(stamp.other, {stamp.time(), place});
      }
    }
  });
  slots_.clear();
  std::vector<std::pair<VertexId, Hit>> timely;
  StableSum timing;
  for (Run& run : runs_) {
    const uint32_t at_any_time = run.size;
    Narrow(run, block.within);
    for (const Hit& hit : HitsOf(run))
      timely.emplace_back(accounts[hit.end], Hit{hit.time, static_cast<uint32_t>(slots_.size())});
    slots_.push_back(SlotOf(run, block.within));
    timing.Add(TimingGain(run.size, at_any_time, slots_.back().activity));
  }
  block.untimely = timing.value() < kLeastTiming * static_cast<double>(block.size());
  // A target without any edge has only misses.
  slots_.resize(targets.size(), {kNoVertex, 0, 0, 0, 0});
  Collect(1, [&](auto visit) {
    for (const auto& [account, hit] : timely) visit(account, hit);
  });
  if (timely.empty()) {
    block.excess = Clamped(block.score = 0);
    return;
  }
  const auto row = static_cast<double>(targets.size() - (scene_.general ? 1 : 0));
  block.excess =
      Clamped(static_cast<double>(timely.size()) / (static_cast<double>(accounts.size()) * row));
  StableSum gain;
  gain.Add(static_cast<double>(accounts.size() - runs_.size()) * row * std::log1p(-block.excess));
  for (const Run& run : runs_) gain.Add(GainOf(run, block.within, block.excess));
  block.score = scene_.TimedScore(gain.value(), accounts.size(), targets.size());
}

absl::flat_hash_map<VertexId, Time> TimedFitter::PeriodStarts() const {
  absl::flat_hash_map<VertexId, Time> starts;
  for (const Slot& slot : slots_) starts[slot.target] = slot.first;
  return starts;
}

bool TimedFitter::Converge(Block& block, bool from_start, const VertexSets& favoured,
                           Futile futile) {
  std::vector<Signature> seen;
  for (int round = 0; round < kMostTimedRounds; ++round) {
    if (!ChooseTargets(block, from_start && round == 0, favoured.right()) ||
        !ChooseAccounts(block, favoured.left()) || futile(block)) {
      return false;
    }
    const Signature state = scene_.SignatureOf(block.members);
    if (std::ranges::count(seen, state) > 0) break;
    seen.push_back(state);
  }
  scene_.Settle(block.members);
  Rate(block);
  return true;
}

void TimedFitter::TryOtherWidths(Block& block, const VertexSets& favoured) {
  if (block.score < kPromisingScore) return;
  const std::vector<Time>& widths = scene_.widths;
  const ptrdiff_t own = std::ranges::find(widths, block.within) - widths.begin();
  const Block fitted = block;
  for (const ptrdiff_t step : {-1, 1}) {
    Block other = fitted;
    for (ptrdiff_t i = own + step; i >= 0 && i < std::ssize(widths) && widths[i] != 0; i += step) {
      const double before = other.score;
      other.within = widths[i];
      if (!Converge(other, /*from_start=*/false, favoured, [](const Block&) { return false; }) ||
          other.score < before)
        break;
      if (other.score > block.score && scene_.IsLargeEnough(other.members)) block = other;
    }
  }
  Tighten(block);
}

void TimedFitter::Tighten(Block& block) {
  Rate(block);
  const uint64_t timely = timely_edges();
  for (auto width = std::ranges::find(scene_.widths, block.within);
       width != scene_.widths.begin();) {
    Block narrower = block;
    narrower.within = *--width;
    Rate(narrower);
    if (timely_edges() < timely) return;
    block = std::move(narrower);
  }
}

std::optional<Block> TimedFitter::Grow(const Start& start, Futile futile) {
  std::vector<VertexId> busy;
  for (const Stamp& stamp :
       Between(scene_.times->Of(start.seed), start.from, start.from + start.width))
    busy.push_back(stamp.other);
  work_ += 10 * busy.size();
  Block block = {.members = {{scene_.Telling(busy), {}}}, .within = start.width};
  // Most starts lie within a ring that is known, which shows before any work is done.
  block.members.right() = {start.seed};
  block.score = 2 * kLeastScore;
  if (block.members.left().size() < 2 || futile(block) ||
      !Converge(block, /*from_start=*/true, {}, futile))
    return std::nullopt;
  TryOtherWidths(block, {});
  return block;
}

std::optional<Block> TimedFitter::Refit(const Block& block) {
  Block fitted = block;
  if (!Converge(fitted, /*from_start=*/false, block.members, [](const Block&) { return false; }))
    return std::nullopt;
  TryOtherWidths(fitted, block.members);
  return fitted;
}

}  // namespace biclique::rings
