#include "core/rules/itemsets.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/scratch.h"
#include "core/base/status_macros.h"

namespace biclique::rules {
namespace {

// Counts the bits that `own` shares with each of the rows, which are as long.
[[gnu::always_inline]] inline void CountEach(std::span<const uint64_t> own, const uint64_t* rows,
                                             std::span<uint32_t> counts) {
  for (uint32_t& count : counts) {
    uint32_t shared = 0;
    for (const uint64_t word : own) shared += std::popcount(word & *rows++);
    count = shared;
  }
}

#ifdef __x86_64__
[[gnu::target("popcnt")]] void CountEachByInstruction(std::span<const uint64_t> own,
                                                      const uint64_t* rows,
                                                      std::span<uint32_t> counts) {
  CountEach(own, rows, counts);
}
#endif

void CountShared(std::span<const uint64_t> own, const uint64_t* rows, std::span<uint32_t> counts) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("popcnt")) return CountEachByInstruction(own, rows, counts);
#endif
  CountEach(own, rows, counts);
}

// Once there are too many sets, it keeps none, and goes on only to find a count that fits.
class Miner {
 public:
  Miner(const Graph& graph, Itemsets& sets, const ItemsetLimits& limits, Meter& meter)
      : graph_(graph), sets_(sets), limits_(limits), meter_(meter), least_(limits.min_count) {
    const auto items = static_cast<uint32_t>(sets.items.size());
    starts_.assign(graph.size() + 1, 0);
    for (const VertexId item : sets.items) {
      for (const VertexId basket : graph.Neighbors(item)) ++starts_[basket];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    contents_.resize(starts_.back());
    for (uint32_t item = items; item-- > 0;) {
      for (const VertexId basket : graph.Neighbors(sets.items[item]))
        contents_[--starts_[basket]] = item;
    }
    tallies_.resize(items);
    by_count_.resize(items > 0 ? graph.Degree(sets.items.back()) + 1 : 0);
    sets.nodes.push_back({0, 0, 1, items});
    for (uint32_t item = 0; item < items; ++item) Add(item, graph.Degree(sets.items[item]), 1);
  }

  // The most frequent items come first, since their sets raise the count soonest.
  void Run() {
    if (sets_.items.empty()) return;
    // Long sets are found in the baskets of the most frequent item, or else in the largest ones.
    const Vertices first = graph_.Neighbors(sets_.items.back());
    Dive({first.begin(), first.end()});
    std::vector<VertexId> largest;
    for (VertexId basket = 0; basket < graph_.size(); ++basket) {
      if (ItemsOf(basket).size() > 20) largest.push_back(basket);
    }
    std::ranges::sort(largest, std::greater(), [&](VertexId one) { return ItemsOf(one).size(); });
    largest.resize(std::min<size_t>(largest.size(), 10 * least_));
    Dive(std::move(largest));
    for (auto item = static_cast<uint32_t>(sets_.items.size()); item-- > 0 && !meter_.stopped();) {
      if (limits_.max_items > 1 && sets_.Single(item).count >= least_) MineFrom(item);
    }
    meter_.Charge(steps_);
  }

  bool overflowed() const { return least_ > limits_.min_count; }
  uint64_t least() const { return least_; }

 private:
  // An answer that we suggest should not take long either.
  uint64_t most_sets() const {
    return std::min<uint64_t>(limits_.max_itemsets, overflowed() ? 2'000'000 : UINT32_MAX);
  }
  void Raise() { total_ -= by_count_[least_++]; }

  // All subsets of a frequent set are frequent too.
  void NoteSize(uint32_t size, uint32_t count) {
    while (least_ <= count && (uint64_t{1} << size) - 1 > most_sets()) Raise();
  }

  void Add(uint32_t item, uint32_t count, uint32_t size) {
    sets_.nodes.push_back({item, count});
    if (count < least_) return;
    ++by_count_[count];
    if (++total_ > most_sets()) {
      while (total_ > most_sets() / 2) Raise();
    }
    NoteSize(size, count);
  }

  // Grows one set greedily. On dense data, that shows at once that there are too many.
  void Dive(std::vector<VertexId> baskets) {
    std::vector<int64_t> counts(sets_.items.size());
    for (const VertexId basket : baskets) {
      for (const uint32_t item : ItemsOf(basket)) ++counts[item];
    }
    std::vector<uint32_t> chain;
    while (chain.size() < std::min(limits_.max_items, 33U)) {
      const auto best = std::ranges::max_element(counts);
      if (std::cmp_less(*best, least_)) break;
      chain.push_back(static_cast<uint32_t>(std::exchange(*best, 0)));
      std::erase_if(baskets, [&](VertexId basket) {
        if (Contains(ItemsOf(basket), static_cast<uint32_t>(best - counts.begin()))) return false;
        for (const uint32_t item : ItemsOf(basket)) --counts[item];
        return true;
      });
    }
    while (!chain.empty()) {
      NoteSize(static_cast<uint32_t>(chain.size()), chain.back());
      chain.pop_back();
    }
  }

  std::span<const uint32_t> ItemsOf(VertexId basket) const {
    return {contents_.data() + starts_[basket], contents_.data() + starts_[basket + 1]};
  }
  std::span<const uint32_t> After(VertexId basket, uint32_t item) const {
    return ItemsOf(basket).subspan(LowerBound(ItemsOf(basket), item + 1));
  }

  void MineFrom(uint32_t item) {
    const Vertices baskets = graph_.Neighbors(sets_.items[item]);
    std::vector<uint32_t> touched;
    for (const VertexId basket : baskets) {
      const std::span<const uint32_t> others = After(basket, item);
      for (const uint32_t other : others) {
        if (tallies_[other]++ == 0) touched.push_back(other);
      }
      steps_ += 20 + (4 * others.size());
    }
    const auto first = static_cast<uint32_t>(sets_.nodes.size());
    std::erase_if(touched, [&](uint32_t other) {
      if (tallies_[other] < least_) tallies_[other] = 0;
      return tallies_[other] == 0;
    });
    std::ranges::sort(touched);
    // From here on, a tally is the item's row plus one.
    for (uint32_t row = 0; row < touched.size(); ++row)
      Add(touched[row], std::exchange(tallies_[touched[row]], row + 1), 2);
    const size_t words = (baskets.size() + 63) / 64;
    std::vector<uint64_t> bits(limits_.max_items > 2 ? touched.size() * words : 0);
    for (size_t i = 0; !bits.empty() && i < baskets.size(); ++i) {
      for (const uint32_t other : After(baskets[i], item)) {
        if (const uint32_t row = tallies_[other]; row > 0)
          bits[((row - 1) * words) + (i / 64)] |= uint64_t{1} << (i % 64);
      }
    }
    for (const uint32_t other : touched) tallies_[other] = 0;
    Descend(item + 1, first, 2, bits, words);
  }

  // The nodes from `first` on are the children of `parent`. They have `size` items, and these bits.
  void Descend(uint32_t parent, uint32_t first, uint32_t size, std::span<const uint64_t> bits,
               size_t words) {
    std::vector<Itemsets::Node>& nodes = sets_.nodes;
    const auto children = static_cast<uint32_t>(nodes.size() - first);
    nodes[parent].first_child = first;
    nodes[parent].children = children;
    if (steps_ += 30 * (children + 1); steps_ > Meter::kQuantum)
      meter_.Charge(std::exchange(steps_, 0));
    auto& [counts, next] = levels_[size];
    for (uint32_t i = 0; size < limits_.max_items && i + 1 < children && !meter_.stopped(); ++i) {
      if (nodes[first + i].count < least_) continue;
      const std::span<const uint64_t> own = bits.subspan(i * words, words);
      const uint64_t* later = own.data() + words;
      counts.resize(children - i - 1);
      CountShared(own, later, counts);
      steps_ += counts.size() * (words + 2);
      const auto first_new = static_cast<uint32_t>(nodes.size());
      size_t filled = 0;
      for (uint32_t j = 0; j < counts.size(); ++j) {
        if (counts[j] < least_) continue;
        Add(nodes[first + i + 1 + j].item, counts[j], size + 1);
        if (size + 1 == limits_.max_items) continue;
        uint64_t* both = AtLeast(next, filled + words) + filled;
        std::transform(own.begin(), own.end(), later + (j * words), both, std::bit_and());
        filled += words;
      }
      Descend(first + i, first_new, size + 1, next, words);
    }
    if (overflowed()) nodes.resize(first, {0, 0});
  }

  const Graph& graph_;
  Itemsets& sets_;
  const ItemsetLimits limits_;
  Meter& meter_;
  uint64_t least_;
  uint64_t steps_ = 0;
  std::vector<uint32_t> starts_;    // By the VertexId of a basket, its place in `contents_`.
  std::vector<uint32_t> contents_;  // In rising order for each basket.
  std::vector<uint32_t> tallies_;   // By item.
  std::vector<uint32_t> by_count_;  // How many sets have each count.
  // By the size of a set, which NoteSize bounds: the counts and the bits of its children.
  std::array<std::pair<std::vector<uint32_t>, std::vector<uint64_t>>, 64> levels_;
  uint64_t total_ = 0;  // Of those with at least `least_`.
};

}  // namespace

absl::StatusOr<Itemsets> MineItemsets(const Graph& graph, std::vector<VertexId> items,
                                      const ItemsetLimits& limits, Meter& meter) {
  std::erase_if(items, [&](VertexId item) { return graph.Degree(item) < limits.min_count; });
  std::ranges::stable_sort(items, {}, [&](VertexId item) { return graph.Degree(item); });
  Itemsets sets = {std::move(items), {}};
  Miner miner(graph, sets, limits, meter);
  miner.Run();
  if (!miner.overflowed() || !meter.out_of_work()) BICLIQUE_TRY(meter.status());
  if (!miner.overflowed()) return sets;
  const bool any_fits = !meter.stopped() && miner.least() <= graph.Degree(sets.items.back());
  return absl::ResourceExhaustedError(
      absl::StrCat("a support of ", limits.min_count, " baskets gives more than ",
                   limits.max_itemsets, " sets of items; ",
                   any_fits ? absl::StrCat("--min-support ", miner.least(), " would fit, or ") : "",
                   "give a lower --max-items, or ask with --given"));
}

}  // namespace biclique::rules
