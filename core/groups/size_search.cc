#include "core/groups/size_search.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "absl/container/btree_map.h"
#include "absl/container/flat_hash_map.h"
#include "core/base/status_macros.h"
#include "core/bicliques/double_cover.h"
#include "core/bicliques/enumerate.h"
#include "core/cliques/enumerate.h"

namespace biclique {
namespace {

// The groups that one count has seen, by size. It counts halves, since the double cover of a
// general graph has each biclique twice.
class SizeTally {
 public:
  explicit SizeTally(uint64_t limit) : limit_(limit) {}

  void Add(uint32_t size, uint64_t halves) {
    halves_[size] += halves;
    total_ += halves;
  }
  bool exceeds(uint64_t groups) const { return total_ > 2 * groups; }
  absl::Status status() const {
    return exceeds(limit_) ? absl::OutOfRangeError("too many groups") : absl::OkStatus();
  }

  uint64_t GroupsFrom(uint32_t least) const {
    uint64_t sum = 0;
    for (const auto& [size, halves] : halves_) sum += size >= least ? halves : 0;
    return sum / 2;
  }

  // The lowest size at which it has seen at most `groups`, or zero if that holds at every size.
  uint32_t LowestWith(uint64_t groups) const {
    uint64_t sum = 0;
    for (const auto& [size, halves] :
         absl::btree_map<uint32_t, uint64_t, std::greater<>>(halves_.begin(), halves_.end())) {
      sum += halves;
      if (sum > 2 * groups) return size + 1;
    }
    return 0;
  }

 private:
  const uint64_t limit_;
  absl::flat_hash_map<uint32_t, uint64_t> halves_;
  uint64_t total_ = 0;
};

class SizeCounter {
 public:
  SizeCounter(const SearchedGraph& searched, int threads)
      : searched_(searched), threads_(threads), kernel_(threads) {
    if (general() && searched.options.track.bicliques) cover_.Build(searched.graph, searched.keys);
  }

  absl::Status Count(uint32_t size, Meter& meter, SizeTally& tally) {
    const auto& [options, graph, keys] = searched_;
    if (options.track.cliques) {
      BICLIQUE_TRY(EnumerateCliques({graph, keys, std::max(size, 2U)}, threads_, meter,
                                    Output::kSizes, [&](std::span<const Found> run, uint64_t) {
                                      for (const Found& one : run) tally.Add(one.sizes.left(), 2);
                                      return tally.status();
                                    }));
    }
    if (!options.track.bicliques) return absl::OkStatus();
    const GraphOptions raised = options.RaisedTo(size);
    const MinSizes min =
        general() ? MinSizes{size, size} : MinSizes{raised.min_left, raised.min_right};
    const Enumeration enumeration(MatrixAround(general() ? cover_.graph() : graph, min),
                                  general() ? cover_.keys() : keys, min);
    const Side side = options.raise.value_or(Side::kLeft);
    return enumeration.Run(kernel_, meter, Output::kSizes, [&](auto run, uint64_t) {
      for (const Found& one : run) {
        general() ? tally.Add(std::ranges::min(one.sizes.values), 1)
                  : tally.Add(one.sizes[side], 2);
      }
      return tally.status();
    });
  }

 private:
  bool general() const { return searched_.options.kind == Kind::kGeneral; }

  const SearchedGraph& searched_;
  const int threads_;
  Kernel kernel_;
  DoubleCover cover_;
};

// Where there would be `wanted` groups, if their number went on growing as it does down to
// `fits.size`, the size of a count that has ended. Zero if that tally says too little.
uint32_t Extrapolate(const SizeTally& tally, const FittingSize& fits, uint64_t wanted) {
  if (fits.groups < 100) return 0;
  const double quadrupling = static_cast<double>(fits.size) / tally.LowestWith(fits.groups / 4);
  const double steps =
      std::log2(static_cast<double>(wanted) / static_cast<double>(fits.groups)) / 2;
  return static_cast<uint32_t>(fits.size * std::pow(quadrupling, steps));
}

// A size at which `graph` has no group.
uint32_t SizeWithoutGroups(const Graph& graph) {
  uint32_t degree = 0;
  for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
    degree = std::max(degree, graph.Degree(vertex));
  }
  return degree + 2;  // A clique has one vertex more than each has neighbours in it.
}

}  // namespace

absl::StatusOr<FittingSize> FindFittingSize(const SearchedGraph& searched, const SizeQuery& query,
                                            const Execution& execution) {
  // The answer lies from `low` to `fits.size`.
  uint32_t low = query.least;
  FittingSize fits = {std::max(low, SizeWithoutGroups(searched.graph))};
  fits.size = std::min(fits.size, query.present.value_or(fits.size));
  if (query.most_groups == 0) return fits;
  const uint64_t limit = std::max(3 * query.most_groups, query.most_groups_at_least) + 1000;
  SizeCounter counter(searched, execution.threads);
  int guesses = 3;  // Halving the range is slower, but sure.
  for (uint32_t size = query.present ? fits.size - 1 : low; low < fits.size;) {
    SizeTally tally(limit);
    Meter meter(execution, query.max_work);
    absl::Status status = counter.Count(size, meter, tally);
    if (status.ok() && size == query.least && !tally.exceeds(query.most_groups_at_least)) {
      return FittingSize{size, meter.work(), false, tally.GroupsFrom(size)};
    }
    const uint32_t lowest = tally.LowestWith(query.most_groups);
    if (status.ok()) {
      fits = {std::max(size, lowest), meter.work(), fits.work_ran_out && lowest == 0};
      fits.groups = tally.GroupsFrom(fits.size);
      low = std::max(low, lowest);
    } else {
      if (!absl::IsOutOfRange(status) && LimitOf(status) != Limit::kWork) return status;
      low = std::max(size + 1, lowest);
      fits.work_ran_out = lowest == 0;
    }
    // The answer is far more often near the low end.
    size = static_cast<uint32_t>(std::sqrt(static_cast<double>(low) * fits.size));
    // A count that is given up costs several that end, so the search comes from above if it can.
    if (status.ok() && guesses-- > 0) {
      const uint32_t guess = Extrapolate(tally, fits, query.most_groups * 3 / 2);
      size = std::max(size, std::min(guess, fits.size - 1));
    }
  }
  return fits;
}

}  // namespace biclique
