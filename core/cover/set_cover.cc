#include "core/cover/set_cover.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <utility>

namespace biclique::cover {
namespace {

using Numbers = std::vector<uint32_t>;
using Flags = std::vector<bool>;

constexpr double kSlack = 1e-6;  // Far above the rounding errors of a bound.

struct Problem {
  size_t elements() const { return prices.size(); }
  uint64_t size() const {
    return std::transform_reduce(sets.begin(), sets.end(), 16 * (sets.size() + elements()),
                                 std::plus(), std::ranges::size);
  }
  double Worth(uint32_t set) const {
    double sum = 0;
    for (const uint32_t element : sets[set]) sum += prices[element];
    return sum;
  }
  // By element, the sets that have it.
  Lists Holders() const {
    Lists holders(elements());
    for (uint32_t set = 0; set < sets.size(); ++set) {
      for (const uint32_t element : sets[set]) holders[element].push_back(set);
    }
    return holders;
  }
  // Numbers the rest anew.
  void Drop(const Flags& gone_sets, const Flags& gone_elements) {
    Numbers renumbered(elements());
    uint32_t kept = 0;
    for (uint32_t element = 0; element < renumbered.size(); ++element) {
      if (!gone_elements[element]) prices[renumbered[element] = kept++] = prices[element];
    }
    prices.resize(std::exchange(kept, 0));
    for (uint32_t set = 0; set < sets.size(); ++set) {
      std::erase_if(sets[set], [&](uint32_t element) { return gone_elements[element]; });
      if (gone_sets[set] || sets[set].empty()) continue;
      for (uint32_t& element : sets[set]) element = renumbered[element];
      names[kept] = names[set];
      sets[kept++].swap(sets[set]);
    }
    sets.resize(kept);
    names.resize(kept);
  }

  Lists sets;
  Numbers names;  // The caller's numbers of the sets.
  std::vector<double> prices;
};

Numbers BySize(const Lists& lists) {
  Numbers order(lists.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](uint32_t list) { return lists[list].size(); });
  return order;
}

// Of two lists of which one includes the other, it flags the larger or else the smaller one.
Flags Dominated(const Lists& lists, const Lists& holders, bool larger, Meter& meter) {
  Flags gone(lists.size());
  for (const uint32_t small : BySize(lists)) {
    if (gone[small] || meter.stopped()) continue;
    const Numbers& own = lists[small];
    const uint32_t rarest =
        std::ranges::min(own, {}, [&](uint32_t one) { return holders[one].size(); });
    uint64_t steps = own.size() + holders[rarest].size();
    for (const uint32_t large : holders[rarest]) {
      if (large == small || gone[large] || lists[large].size() < own.size()) continue;
      const auto has = [&](uint32_t one) {
        steps += 20;
        return std::ranges::binary_search(lists[large], one);
      };
      if (!std::ranges::all_of(own, has)) continue;
      gone[larger ? large : small] = true;
      if (!larger) break;
    }
    meter.Charge(steps);
  }
  return gone;
}

// Appends the forced sets to `chosen`. False if some element has no set.
bool Reduce(Problem& problem, Numbers& chosen, Meter& meter) {
  for (bool of_sets = false, was_idle = false;;) {
    const Lists holders = problem.Holders();
    if (std::ranges::any_of(holders, &Numbers::empty)) return false;
    if (!meter.Charge(8 * problem.size())) return true;
    Flags sets(problem.sets.size());
    Flags elements(problem.elements());
    const size_t before = chosen.size();
    for (uint32_t element = 0; element < holders.size(); ++element) {
      if (holders[element].size() > 1 || elements[element]) continue;
      chosen.push_back(problem.names[holders[element][0]]);
      for (const uint32_t covered : problem.sets[holders[element][0]]) elements[covered] = true;
    }
    if (chosen.size() == before) {
      of_sets = !of_sets;
      (of_sets ? sets : elements) = of_sets ? Dominated(problem.sets, holders, false, meter)
                                            : Dominated(holders, problem.sets, true, meter);
    }
    const bool idle = std::ranges::count(sets, true) + std::ranges::count(elements, true) == 0;
    if (std::exchange(was_idle, idle) && idle) return true;
    problem.Drop(sets, elements);
  }
}

std::vector<Problem> ConnectedParts(const Problem& problem) {
  const Lists holders = problem.Holders();
  std::vector<Problem> parts;
  Flags reached(problem.sets.size());
  Numbers renumbered(problem.elements(), UINT32_MAX);
  for (uint32_t first = 0; first < reached.size(); ++first) {
    if (reached[first]) continue;
    reached[first] = true;
    Problem& part = parts.emplace_back();
    for (Numbers waiting = {first}; !waiting.empty();) {
      const uint32_t set = waiting.back();
      waiting.pop_back();
      part.names.push_back(problem.names[set]);
      for (uint32_t& element : part.sets.emplace_back(problem.sets[set])) {
        if (renumbered[element] == UINT32_MAX) {
          renumbered[element] = static_cast<uint32_t>(part.elements());
          size_t largest = 0;
          for (const uint32_t next : holders[element]) {
            largest = std::max(largest, problem.sets[next].size());
            if (!reached[next]) waiting.push_back(next);
            reached[next] = true;
          }
          part.prices.push_back(1 / static_cast<double>(largest));
        }
        element = renumbered[element];
      }
      std::ranges::sort(part.sets.back());
    }
  }
  return parts;
}

// Each time takes the set whose new elements have the highest prices, and then drops needless ones.
void AppendGreedily(const Problem& problem, Numbers& chosen) {
  Numbers times(problem.elements());
  const auto gain = [&](uint32_t set) {
    double sum = 0;
    for (const uint32_t one : problem.sets[set])
      sum += times[one] == 0 ? problem.prices[one] + kSlack : 0;
    return sum;
  };
  std::priority_queue<std::pair<double, uint32_t>> waiting;
  for (uint32_t set = 0; set < problem.sets.size(); ++set) waiting.emplace(gain(set), set);
  Numbers taken;
  while (!waiting.empty()) {
    const auto [former, set] = waiting.top();
    waiting.pop();
    if (const double now = gain(set); now < former) {
      if (now > 0) waiting.emplace(now, set);
      continue;
    }
    taken.push_back(set);
    for (const uint32_t element : problem.sets[set]) ++times[element];
  }
  std::ranges::reverse(taken);
  for (const uint32_t set : taken) {
    if (std::ranges::any_of(problem.sets[set], [&](uint32_t one) { return times[one] == 1; })) {
      chosen.push_back(problem.names[set]);
    } else {
      for (const uint32_t element : problem.sets[set]) --times[element];
    }
  }
}

uint64_t RoundedUp(double bound) {
  return static_cast<uint64_t>(std::max(0.0, std::ceil(bound - kSlack)));
}

// Of one connected part.
class Search {
 public:
  Search(Problem problem, Meter& meter) : root_(std::move(problem)), meter_(meter) {
    AppendGreedily(root_, best_.chosen);
    best_.lower_bound = 1;
  }

  const SetCover& best() const { return best_; }
  void Bound() {
    best_.lower_bound = std::max<uint64_t>(1, RoundedUp(Price(root_, {}, /*patience=*/20)));
  }
  void Finish() {
    if (best_.lower_bound < best_.chosen.size() && Branch(root_, {}, 0))
      best_.lower_bound = best_.chosen.size();
  }

 private:
  // Improves the prices by subgradient steps, and returns the bound that they prove for `problem`.
  // On the way it tries the covers that they suggest.
  double Price(Problem& problem, const Numbers& chosen, int patience) {
    std::vector<double> best_prices = problem.prices;
    std::vector<int> lacks(problem.elements());
    const uint64_t size = problem.size();
    double best = -HUGE_VAL;
    double pace = 1;
    for (int idle = 0; pace > 0.005 && meter_.Charge(2 * size);) {
      double bound = std::reduce(problem.prices.begin(), problem.prices.end());
      std::ranges::fill(lacks, 1);
      for (uint32_t set = 0; set < problem.sets.size(); ++set) {
        const double excess = problem.Worth(set) - 1;
        if (excess <= 0) continue;
        bound -= excess;
        for (const uint32_t element : problem.sets[set]) --lacks[element];
      }
      idle = bound > best + 0.01 ? 0 : idle + 1;
      if (bound > best) {
        best = bound;
        best_prices = problem.prices;
      }
      if (idle == patience) {
        idle = 0;
        pace /= 2;
        Numbers cover = chosen;
        AppendGreedily(problem, cover);
        meter_.Charge(10 * size);
        Offer(std::move(cover));
      }
      if (chosen.size() + RoundedUp(best) >= best_.chosen.size()) break;
      double norm = 1;
      for (size_t i = 0; i < lacks.size(); ++i) {
        if (lacks[i] > 0 || problem.prices[i] > 0) norm += static_cast<double>(lacks[i]) * lacks[i];
      }
      const double step =
          pace * (static_cast<double>(best_.chosen.size() - chosen.size()) - bound) / norm;
      for (size_t i = 0; i < lacks.size(); ++i)
        problem.prices[i] = std::max(0.0, problem.prices[i] + (step * lacks[i]));
    }
    problem.prices = std::move(best_prices);
    return best;
  }

  void Offer(Numbers cover) {
    if (cover.size() < best_.chosen.size()) best_.chosen = std::move(cover);
  }

  // True if it has ruled out a better cover. `held` is the size of the problems above it.
  bool Branch(Problem problem, Numbers chosen, uint64_t held) {
    constexpr uint64_t kMostHeld = 50'000'000;
    if (!Reduce(problem, chosen, meter_)) return true;
    if (problem.elements() == 0) Offer(chosen);
    if (chosen.size() + 1 >= best_.chosen.size()) return true;
    const double bound = Price(problem, chosen, /*patience=*/3);
    const auto may_beat = [&](double more) {
      return std::max(best_.lower_bound, chosen.size() + RoundedUp(bound + more)) <
             best_.chosen.size();
    };
    if (!may_beat(0)) return true;
    held += problem.size();
    if (meter_.stopped() || held > kMostHeld) return false;

    Flags barred(problem.sets.size());
    for (uint32_t set = 0; set < barred.size(); ++set)
      barred[set] = !may_beat(1 - problem.Worth(set));
    Lists holders = problem.Holders();
    for (Numbers& sets : holders) std::erase_if(sets, [&](uint32_t set) { return barred[set]; });
    Numbers choices = std::ranges::min(std::exchange(holders, {}), {}, std::ranges::size);
    std::ranges::sort(choices, std::greater(), [&](uint32_t set) { return problem.Worth(set); });
    for (const uint32_t set : choices) {
      Flags covered(problem.elements());
      for (const uint32_t element : problem.sets[set]) covered[element] = true;
      Problem rest = problem;
      rest.Drop(barred, covered);
      chosen.push_back(problem.names[set]);
      if (!Branch(std::move(rest), chosen, held)) return false;
      chosen.pop_back();
      if (!may_beat(0)) break;
      barred[set] = true;
    }
    return true;
  }

  Problem root_;
  Meter& meter_;
  SetCover best_;
};

}  // namespace

std::optional<SetCover> SolveSetCover(Lists sets, size_t elements, Meter& meter) {
  Problem problem = {std::move(sets), {}, std::vector<double>(elements)};
  problem.names.resize(problem.sets.size());
  std::iota(problem.names.begin(), problem.names.end(), 0);
  Flags lacking(elements, true);
  for (const Numbers& set : problem.sets) {
    for (const uint32_t element : set) lacking[element] = false;
  }
  problem.Drop(Flags(problem.sets.size()), lacking);
  SetCover cover;
  Reduce(problem, cover.chosen, meter);
  cover.lower_bound = cover.chosen.size();
  constexpr uint64_t kQuickSize = 2'000'000;
  if (meter.stopped() && !meter.out_of_work() && problem.size() > kQuickSize) return std::nullopt;

  std::vector<Problem> parts = ConnectedParts(std::exchange(problem, {}));
  std::ranges::stable_sort(parts, {}, &Problem::elements);
  std::vector<Search> searches;
  searches.reserve(parts.size());
  for (Problem& part : parts) searches.emplace_back(std::move(part), meter).Bound();
  for (Search& search : searches) {
    if (!meter.stopped()) search.Finish();
    cover.chosen.insert(cover.chosen.end(), search.best().chosen.begin(),
                        search.best().chosen.end());
    cover.lower_bound += search.best().lower_bound;
  }
  return cover;
}

}  // namespace biclique::cover
