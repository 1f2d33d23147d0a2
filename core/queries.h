// Questions about the groups of a graph.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "core/options.h"
#include "core/results.h"
#include "core/types.h"

namespace biclique {

using VertexNames = BySide<std::vector<std::string>>;

// How the groups of a bipartite graph are handed over.
struct GroupShape {
  // This side identifies a group, so that one that keeps it has changed, and not been replaced.
  std::optional<Side> by = {};
  // The members of this side are only counted.
  std::optional<Side> omit = {};

  bool plain() const { return !by && !omit; }
  friend bool operator==(const GroupShape&, const GroupShape&) = default;
};

// Selects the maximal groups that meet every condition.
struct GroupQuery {
  // Unset means cliques if the graph tracks them, else bicliques.
  std::optional<Family> family = {};
  // A size below the graph's own means the graph's own.
  uint32_t min_left = 0;
  uint32_t min_right = 0;
  uint32_t min_size = 0;
  // Vertices that a group must all contain. An unknown name matches nothing.
  std::vector<std::string> left = {};
  std::vector<std::string> right = {};
  // Zero means no limit.
  uint64_t limit = 0;
  // Steps after which the search fails with RESOURCE_EXHAUSTED.
  uint64_t max_work = Budget::Unlimited().max_work;
  // If set, a group must contain at least one of these.
  std::optional<VertexNames> any = {};
  // A group must contain none of these.
  VertexNames without = {};
};

struct GroupCount {
  uint64_t count = 0;
  bool truncated = false;  // There are more groups than the limit.
  // Set if the graph has a `keep`. No smaller groups were looked for.
  std::optional<EffectiveSizes> effective = {};
};

// INVALID_ARGUMENT unless the groups of a graph of this kind can have that shape.
inline absl::Status CheckShapeFits(Kind kind, const GroupShape& shape) {
  if (kind == Kind::kBipartite || shape.plain()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "a general graph has no left and right, so leave out --by and --omit");
}

// Is told the edges of the best biclique so far, and the most that any can have, as they change.
using SearchProgress = std::function<void(uint64_t best, uint64_t upper_bound)>;

// Selects the maximal bicliques with the most edges.
struct LargestQuery {
  static constexpr uint32_t kMostTop = 1000;

  // Zero means the graph's own. They may be below the graph's own.
  uint32_t min_left = 0;
  uint32_t min_right = 0;
  // How many; zero means one.
  uint32_t top = 1;
  // Vertices that each must all contain. An unknown name matches nothing.
  std::vector<std::string> left = {};
  std::vector<std::string> right = {};
  // Steps after which the answer is the best so far.
  uint64_t max_work = Budget::Unlimited().max_work;
  SearchProgress on_progress = {};
};

// Asks for bicliques that cover many edges. With `top` or `share`, each adds as many as it can.
// Otherwise they cover all, and are as few as the search can find.
struct CoverQuery {
  uint64_t top = 0;
  double share = 0;  // Of the edges.
  // Those of the graph do not apply.
  uint32_t min_left = 0;
  uint32_t min_right = 0;
  // Steps after which the answer is truncated, and after which a whole cover is no longer improved.
  // A daemon uses its own.
  uint64_t max_work = Budget::Unlimited().max_work;
  uint64_t max_search_work = kCoverSearches * Budget().max_search_work;
  // The search takes all bicliques if they have at most so many edges, at about 30 bytes each.
  uint64_t max_listed_edges = 30'000'000;

  // A cover gets so many times the steps that a call spends on the maximum.
  static constexpr uint64_t kCoverSearches = 4;
};

enum class RuleOrder : uint8_t { kLift, kConfidence, kSupport };

// Selects association rules. The baskets are the left vertices, and the items the right ones.
struct RuleQuery {
  // Below 1 it is a share of the baskets, and else a number of them. Only `given` can do without.
  double min_support = 0;
  double min_confidence = 0;
  uint32_t max_items = 0;  // In both parts. Zero means any number.
  // Leaves a rule out if a part of its antecedent gives at least the same confidence.
  bool non_redundant = false;
  std::vector<std::string> given = {};  // The whole antecedent.
  std::optional<std::string> consequent = {};
  std::vector<std::string> without = {};
  uint64_t top = 0;  // Zero means all.
  // Highest first. Unset means confidence with `given`, else lift with `top`, and else no order.
  std::optional<RuleOrder> sort = {};
  // Beyond these the query fails with RESOURCE_EXHAUSTED. A set takes 16 bytes, and twice that
  // while their array grows. A daemon uses its own.
  uint64_t max_itemsets = 30'000'000;
  uint64_t max_work = Budget::Unlimited().max_work;
};

// A status other than OK ends the query. What they get lives until they return.
using CoverVisitor = absl::FunctionRef<absl::Status(const CoverGroup&)>;
using RuleVisitor = absl::FunctionRef<absl::Status(const Rule&)>;

// Gets the groups in runs, never from two threads at once. They live until it returns. It may
// block, which holds up the query's threads. A status other than OK ends the query.
using GroupVisitor = absl::FunctionRef<absl::Status(std::span<const Group>)>;

}  // namespace biclique
