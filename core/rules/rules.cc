#include "core/rules/rules.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_assign.h"
#include "core/rules/itemsets.h"
#include "core/search/matrix.h"

namespace biclique::rules {
namespace {

using Names = absl::InlinedVector<std::string_view, 2>;
using Node = Itemsets::Node;

// A limit such as 0.07 is a little more than that as a binary number.
double Least(double share, uint64_t whole) {
  return share * static_cast<double>(whole) * (1 - 1e-14);
}

// Passes rules on, at once or in the order of the query.
class Ranking {
 public:
  Ranking(const RuleQuery& query, std::optional<RuleOrder> order, RuleVisitor visit)
      : query_(query), order_(order), visit_(visit) {}

  // Whether a rule with these figures could be among the top ones.
  bool Admits(const Rule& rule) const { return !floor_ || KeyOf(rule) >= *floor_; }

  absl::Status Add(const Rule& rule) {
    // A kept rule takes about as much memory as so many sets of items.
    constexpr uint64_t kSetsPerRule = 8;
    if (!order_) return Pass(rule);
    kept_.push_back({KeyOf(rule), {rule.antecedent.begin(), rule.antecedent.end()}, rule});
    if (query_.top > 0 && kept_.size() / 2 > query_.top + 20) Trim();
    if (kept_.size() * kSetsPerRule <= query_.max_itemsets) return absl::OkStatus();
    return absl::ResourceExhaustedError(absl::StrCat(
        "there are more than ", kept_.size() - 1,
        " rules to sort; ask for fewer with --top or higher limits, or leave --sort out"));
  }

  absl::StatusOr<uint64_t> Finish() {
    Trim();
    std::ranges::sort(kept_, Precedes);
    for (Kept& one : kept_) {
      one.rule.antecedent = one.antecedent;
      BICLIQUE_TRY(Pass(one.rule));
    }
    return passed_;
  }

 private:
  using Key = std::tuple<double, double, double>;
  struct Kept {
    Key key;
    Names antecedent;
    Rule rule;
  };

  static bool Precedes(const Kept& a, const Kept& b) {
    if (a.key != b.key) return a.key > b.key;
    return std::tie(a.antecedent, a.rule.consequent) < std::tie(b.antecedent, b.rule.consequent);
  }

  Key KeyOf(const Rule& rule) const {
    if (order_ == RuleOrder::kLift) return {rule.lift(), rule.count, rule.confidence()};
    if (order_ == RuleOrder::kSupport) return {rule.count, rule.confidence(), rule.lift()};
    return {rule.confidence(), rule.count, rule.lift()};
  }

  void Trim() {
    if (query_.top == 0 || kept_.size() <= query_.top) return;
    std::ranges::nth_element(kept_, kept_.begin() + static_cast<ptrdiff_t>(query_.top - 1),
                             Precedes);
    kept_.resize(query_.top);
    floor_ = kept_.back().key;
  }

  absl::Status Pass(const Rule& rule) {
    ++passed_;
    return visit_(rule);
  }

  const RuleQuery& query_;
  const std::optional<RuleOrder> order_;
  const RuleVisitor visit_;
  std::vector<Kept> kept_;
  std::optional<Key> floor_;
  uint64_t passed_ = 0;
};

// Makes the rules of each set in a tree.
class Walk {
 public:
  Walk(const FrozenGraph& graph, const Itemsets& sets, uint64_t baskets, const RuleQuery& query,
       Meter& meter, Ranking& ranking)
      : sets_(sets), baskets_(baskets), query_(query), meter_(meter), ranking_(ranking) {
    for (const VertexId item : sets.items) names_.push_back(graph.labels().Name(item));
  }

  // `smaller` has, for each item of `set`, the set without that one.
  absl::Status Visit(const Node& set, std::span<const Node* const> smaller) {
    absl::InlinedVector<const Node*, 32> next;
    for (const Node& child : sets_.Children(set)) {
      next.clear();
      for (const Node* one : smaller) next.push_back(&Child(*one, child.item));
      next.push_back(&set);
      path_.push_back(child.item);
      for (size_t i = 0; path_.size() > 1 && i < path_.size(); ++i)
        BICLIQUE_TRY(Try(i, child.count, next[i]->count));
      if (!Charge(30 * path_.size())) return meter_.status();
      if (child.children > 0) BICLIQUE_TRY(Visit(child, next));
      path_.pop_back();
    }
    return absl::OkStatus();
  }

 private:
  bool Charge(uint64_t steps) {
    steps_ += steps;
    return steps_ < Meter::kQuantum || meter_.Charge(std::exchange(steps_, 0));
  }

  const Node& Child(const Node& set, uint32_t item) const {
    return *std::ranges::lower_bound(sets_.Children(set), item, {}, &Node::item);
  }

  // Of the items whose places in the path are the bits of `places`.
  uint64_t CountOf(uint64_t places) const {
    const Node* node = sets_.nodes.data();
    for (; places != 0; places &= places - 1) node = &Child(*node, path_[std::countr_zero(places)]);
    return node->count;
  }

  bool IsRedundant(size_t place, const Rule& rule) {
    const uint64_t own = uint64_t{1} << place;
    const uint64_t all = ((uint64_t{1} << path_.size()) - 1) & ~own;
    const auto is_as_good = [&](uint64_t part) {
      Charge(40 * path_.size());
      return part != 0 && CountOf(part | own) * rule.antecedent_count >= rule.count * CountOf(part);
    };
    // Mostly one item is needless.
    for (uint64_t rest = all; rest != 0; rest &= rest - 1) {
      if (is_as_good(all ^ (rest & -rest))) return true;
    }
    for (uint64_t part = (all - 1) & all; part != 0; part = (part - 1) & all) {
      if (is_as_good(part)) return true;
    }
    return false;
  }

  // The rule whose consequent has this place in the path.
  absl::Status Try(size_t place, uint64_t count, uint64_t antecedent_count) {
    if (static_cast<double>(count) < Least(query_.min_confidence, antecedent_count))
      return absl::OkStatus();
    Rule rule = {
        {},      names_[path_[place]], count, antecedent_count, sets_.Single(path_[place]).count,
        baskets_};
    if ((query_.consequent && *query_.consequent != rule.consequent) || !ranking_.Admits(rule) ||
        (query_.non_redundant && IsRedundant(place, rule))) {
      return absl::OkStatus();
    }
    antecedent_.clear();
    for (size_t i = 0; i < path_.size(); ++i) {
      if (i != place) antecedent_.push_back(names_[path_[i]]);
    }
    std::ranges::sort(antecedent_);
    rule.antecedent = antecedent_;
    return ranking_.Add(rule);
  }

  const Itemsets& sets_;
  const uint64_t baskets_;
  const RuleQuery& query_;
  Meter& meter_;
  Ranking& ranking_;
  std::vector<std::string_view> names_;
  std::vector<uint32_t> path_;
  std::vector<std::string_view> antecedent_;
  uint64_t steps_ = 0;
};

// Counts the other items in the baskets that have all given ones. `left_out` is in rising order.
absl::Status AddGiven(const FrozenGraph& frozen, Rule rule, uint64_t min_count,
                      const RuleQuery& query, Vertices left_out, Meter& meter, Ranking& ranking) {
  const Graph& graph = frozen.graph();
  std::vector<std::string_view> names(query.given.begin(), query.given.end());
  std::ranges::sort(names);
  names.erase(std::ranges::unique(names).begin(), names.end());
  if (query.max_items > 0 && names.size() >= query.max_items) return absl::OkStatus();
  std::vector<VertexId> given;
  for (const std::string_view name : names) {
    const std::optional<VertexId> item = frozen.Find(Side::kRight, name);
    if (!item || Contains(left_out, *item)) return absl::OkStatus();
    given.push_back(*item);
  }
  std::ranges::sort(given);
  const std::vector<VertexId> baskets = CommonNeighbors(graph, given);
  // A table with a slot for each vertex needs no probing.
  uint64_t entries = 0;
  for (const VertexId basket : baskets) entries += graph.Degree(basket);
  std::vector<std::pair<VertexId, uint32_t>> counts(
      std::bit_ceil(std::min<uint64_t>(2 * entries, graph.size())));
  for (const VertexId basket : baskets) {
    for (const VertexId item : graph.Neighbors(basket)) {
      size_t slot = item & (counts.size() - 1);
      while (counts[slot].second != 0 && counts[slot].first != item)
        slot = (slot + (2 * (item / counts.size())) + 1) & (counts.size() - 1);
      counts[slot] = {item, counts[slot].second + 1};
    }
    if (!meter.Charge(uint64_t{3} * graph.Degree(basket))) return meter.status();
  }
  rule.antecedent = names;
  rule.antecedent_count = baskets.size();
  for (const auto& [item, count] : counts) {
    if (count < min_count || count < Least(query.min_confidence, baskets.size())) continue;
    rule.count = count;
    rule.consequent_count = graph.Degree(item);
    if (!ranking.Admits(rule) || Contains(given, item) || Contains(left_out, item)) continue;
    rule.consequent = frozen.labels().Name(item);
    if (!query.consequent || *query.consequent == rule.consequent) BICLIQUE_TRY(ranking.Add(rule));
  }
  return absl::OkStatus();
}

absl::Status CheckRuleQuery(const RuleQuery& query) {
  const char* fault =
      !(query.min_support >= 0 && query.min_support < 1e15)
          ? "--min-support is a share of the baskets below 1, or else a number of them"
      : !(query.min_confidence >= 0 && query.min_confidence <= 1)
          ? "--min-confidence is a share from 0 to 1, such as 0.8"
      : query.min_support == 0 && query.given.empty()
          ? "rules need a --min-support above 0, such as 0.01 or 100, or --given items"
      : query.max_items == 1 ? "--max-items counts both parts of a rule, so give at least 2"
      : query.non_redundant && !query.given.empty()
          ? "--non-redundant compares antecedents, and --given has only one; leave one of them out"
          : nullptr;
  return fault == nullptr ? absl::OkStatus() : absl::InvalidArgumentError(fault);
}

}  // namespace

absl::StatusOr<RuleTotal> FindRules(const FrozenGraph& graph, uint64_t baskets,
                                    const RuleQuery& query, const Execution& execution,
                                    RuleVisitor visit) {
  BICLIQUE_TRY(CheckRuleQuery(query));
  const double least =
      query.min_support < 1 ? Least(query.min_support, baskets) : query.min_support;
  const uint64_t min_count = std::max<uint64_t>(1, static_cast<uint64_t>(std::ceil(least)));
  std::vector<VertexId> left_out = graph.FindKnown({{std::vector<std::string>(), query.without}});
  std::ranges::sort(left_out);
  std::optional<RuleOrder> order = query.sort;
  if (!order && !query.given.empty()) order = RuleOrder::kConfidence;
  if (!order && query.top > 0) order = RuleOrder::kLift;
  Ranking ranking(query, order, visit);
  Meter meter(execution, query.max_work);
  const auto find = [&]() -> absl::Status {
    if (!query.given.empty())
      return AddGiven(graph, {.baskets = baskets}, min_count, query, left_out, meter, ranking);
    std::vector<VertexId> items;
    for (VertexId vertex = 0; vertex < graph.graph().size(); ++vertex) {
      if (graph.graph().side(vertex) == Side::kRight && !Contains(left_out, vertex))
        items.push_back(vertex);
    }
    const ItemsetLimits limits = {min_count, query.max_items > 0 ? query.max_items : UINT32_MAX,
                                  query.max_itemsets};
    BICLIQUE_ASSIGN(const Itemsets sets,
                    MineItemsets(graph.graph(), std::move(items), limits, meter));
    return Walk(graph, sets, baskets, query, meter, ranking).Visit(sets.nodes.front(), {});
  };
  const absl::Status found = find();
  if (LimitOf(found) == Limit::kWork) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the search for rules takes more than ", query.max_work,
                     " steps (--max-work); give a higher --min-support or a lower --max-items"));
  }
  BICLIQUE_TRY(found);
  RuleTotal total;
  BICLIQUE_ASSIGN(total.rules, ranking.Finish());
  std::ranges::copy(query.given, std::back_inserter(total.unknown));
  std::ranges::copy(query.without, std::back_inserter(total.unknown));
  if (query.consequent) total.unknown.push_back(*query.consequent);
  std::erase_if(total.unknown,
                [&](const auto& name) { return graph.Find(Side::kRight, name).has_value(); });
  return total;
}

}  // namespace biclique::rules
