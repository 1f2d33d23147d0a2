// Fits one ring in time: accounts that act on each target at about the same moment. Beutel et al.
// (CopyCatch, WWW 2013) call this lockstep.
//
// Each target gets the period, of the ring's width, that holds the most edges from its accounts.
// The fit chooses the targets against the accounts, and the accounts against those periods, in
// turn.
//
// Chance has two steps here. An account is first active in a period, and then picks the target.
// - A target's period is the earliest one, of the ring's width, that holds the most edges from the
//   ring's accounts. Those are the timely edges, and q is their share of the possible edges, kept
//   within 0.03 and 0.95.
// - An account's sittings are the periods that it takes to cover all its edges. If a share a of all
//   edges falls in a target's period, an account with s sittings is active there with probability
//   1 − exp(−a·s). Each sitting in which it meets the ring gains −ln of that, once.
// - A target's popularity r is its share of all edges. If its share of the period's edges is higher
//   even without the ring's, r is that share. An account with d edges within half a width of its
//   own picks the target with p = 1 − exp(−r·d).
// - Each timely edge gains ln(q/p + 1 − q). Each other pair of an account and a target gains
//   ln(1 − q).
// - Naming an account costs what it does in block.h. Naming a target with its period costs
//   ln(m / targets).
// The score is again the gain less the cost, for each member. A community whose edges are no closer
// in time than chance would have them is not a ring in time, whatever its score.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "core/ring.h"
#include "core/rings/block.h"
#include "core/rings/timeline.h"

namespace biclique::rings {

// Appends the busy periods of a target that reach into `changed`, at each of the scene's widths.
void AppendStarts(const Scene& scene, VertexId target, Period changed, std::vector<Start>& starts);

// Its results depend on the graph, its names and its times, and not on the ids. Not thread-safe.
class TimedFitter {
 public:
  using Futile = absl::FunctionRef<bool(const Block&)>;

  // `scene` has times, and must outlive the fitter.
  explicit TimedFitter(const Scene& scene) : scene_(scene), places_(scene.graph().size()) {}

  // As those of Fitter. The result may have another of the scene's widths.
  std::optional<Block> Grow(const Start& start, Futile futile);
  std::optional<Block> Refit(const Block& block);

  // Sets the score and the excess of `block` from its members and its width.
  void Rate(Block& block);
  // Of the last Rate: the edges within their targets' periods, and when such a period begins.
  uint64_t timely_edges() const { return hits_.size(); }
  absl::flat_hash_map<VertexId, Time> PeriodStarts() const;

  uint64_t work() const { return work_; }

 private:
  // An edge between an account and a target. One of its ends is that of the run which has it.
  struct Hit {
    Time time;
    uint32_t end;  // A place among the block's accounts, or in `slots_`.
  };
  // Hits of one vertex, oldest first.
  struct Run {
    VertexId vertex;
    uint32_t begin;
    uint32_t size;
    double gain = 0;
  };
  // A target in one period.
  struct Slot {
    VertexId target;
    Time first;  // Of its hits.
    Time last;
    double activity;    // The share of all edges that fall in the period.
    double popularity;  // The chance that one edge in the period goes to the target.
  };

  // Groups what `list` visits into `runs_`, leaving out the vertices with fewer than `least` hits.
  template <typename List>
  void Collect(uint32_t least, List list);
  // Narrows the run of a target to its fullest period.
  void Narrow(Run& run, Time width) const;
  Slot SlotOf(const Run& run, Time width) const;
  std::span<const Hit> HitsOf(const Run& run) const { return {hits_.data() + run.begin, run.size}; }

  // The evidence that an account is active in a slot's period, and that it then picks the target.
  double ActiveGain(VertexId account, const Slot& slot, Time width);
  double PickGain(VertexId account, Time time, const Slot& slot, Time width, double density) const;
  // Of the run of an account against `slots_`.
  double GainOf(const Run& run, Time width, double density);

  // Both are false if they leave fewer than two.
  bool ChooseTargets(Block& block, bool first, Vertices favoured);
  bool ChooseAccounts(Block& block, Vertices favoured);
  // Keeps the runs that are worth naming one of `choices`.
  void KeepWorthy(double choices, Vertices favoured);
  bool Converge(Block& block, bool from_start, const VertexSets& favoured, Futile futile);
  void TryOtherWidths(Block& block, const VertexSets& favoured);
  // Gives `block` the narrowest width at which its periods hold the same number of its edges.
  void Tighten(Block& block);

  const Scene& scene_;
  std::vector<uint32_t> places_;  // By vertex. All zero between calls.
  std::vector<VertexId> touched_;
  std::vector<Hit> hits_;
  std::vector<Run> runs_;
  std::vector<Slot> slots_;
  std::vector<Slot> weighed_;                // The candidates for those.
  std::vector<std::vector<Time>> credited_;  // By account: the times that have had an ActiveGain.
  absl::flat_hash_map<std::pair<VertexId, Time>, uint32_t>
      sittings_;  // Of busy accounts, by width.
  uint64_t work_ = 0;
};

}  // namespace biclique::rings
