#include "core/bicliques/recompute.h"

#include <algorithm>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/base/status_macros.h"
#include "core/bicliques/enumerate.h"
#include "core/search/signature_set.h"
#include "core/search/vertex_marks.h"

namespace biclique {
namespace {

constexpr uint64_t kLongList = 1 << 16;

// The vertices of `graph` with just the edges `edges`.
Graph GraphOf(const Graph& graph, std::span<const Edge> edges) {
  Graph result;
  for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
    result.AddVertex(vertex, graph.side(vertex));
  }
  result.Update(edges, {});
  return result;
}

Matrix MatrixAfter(const RecomputeInput& input) {
  Graph after = GraphOf(input.graph, {});
  for (VertexId vertex = 0; vertex < after.size(); ++vertex) {
    after.RestoreNeighbors(vertex, input.graph.Neighbors(vertex));
  }
  after.Update(input.inserted, input.deleted);
  return MatrixAround(after, input.min);
}

// Every biclique that comes or goes has an end of a changed edge, so on either side it has such an
// end or a neighbour of one.
std::vector<bool> NearTheBatch(const RecomputeInput& input) {
  std::vector<bool> touched(input.graph.size());
  for (const std::span<const Edge> edges : {input.inserted, input.deleted}) {
    for (const Edge edge : edges) touched[edge.left] = touched[edge.right] = true;
  }
  std::vector<bool> near = touched;
  for (VertexId vertex = 0; vertex < touched.size(); ++vertex) {
    if (!touched[vertex]) continue;
    for (const VertexId neighbor : input.graph.Neighbors(vertex)) near[neighbor] = true;
  }
  return near;
}

bool HasEdgeOf(const Graph& graph, const Group& group, VertexMarks& marks) {
  if (graph.edges() == 0) return false;
  marks.Add(group.right());
  const bool has = std::ranges::any_of(group.left(), [&](VertexId vertex) {
    return std::ranges::any_of(graph.Neighbors(vertex), [&](VertexId v) { return marks.Has(v); });
  });
  marks.Clear(group.right());
  return has;
}

Signature SumOf(const BySide<Signature>& sides) { return sides.left() + sides.right(); }

// Adds those of `familiar` that are in `unmatched` to the change, which has all that is lost.
void AddLeftOver(std::span<const BySide<Signature>> familiar, const SignatureSet& unmatched,
                 const Keys& keys, GroupChange& change) {
  if (unmatched.size() == 0) return;
  absl::flat_hash_map<Signature, size_t> wanted(2 * unmatched.size());
  unmatched.Prefetching(
      familiar.size(), [&](size_t i) { return SumOf(familiar[i]); },
      [&](size_t i, Signature signature) {
        if (!unmatched.Contains(signature)) return;
        for (const Side side : kSides) wanted[familiar[i][side]] = change.added.size();
        change.added.emplace_back().signature = signature;
      });
  for (const std::vector<Group>* lost : {&change.subsumed, &change.broken}) {
    for (const Group& group : *lost) {
      const BySide<Signature> sums = SumsOfSides(keys, group);
      if (const auto found = wanted.find(sums.left()); found != wanted.end()) {
        change.added[found->second].left_data = group.left_data;
        change.added[found->second].left_size = group.left_size;
      }
      if (const auto found = wanted.find(sums.right()); found != wanted.end()) {
        change.added[found->second].right_data = group.right_data;
        change.added[found->second].right_size = group.right_size;
      }
    }
  }
}

}  // namespace

BySide<Signature> SumsOfSides(const Keys& keys, const Group& group) {
  const Side smaller = group.left_size < group.right_size ? Side::kLeft : Side::kRight;
  BySide<Signature> sums = {};
  sums[smaller] = SumOfKeys(keys, group[smaller]);
  sums[Opposite(smaller)] = group.signature - sums[smaller];
  return sums;
}

absl::Status Recompute(const RecomputeInput& input, const Budget& budget, Kernel& kernel,
                       Meter& meter, Arena<VertexId>& members, GroupChange& change) {
  Enumeration before(MatrixAround(input.graph, input.min), input.keys, input.min);
  Enumeration after(MatrixAfter(input), input.keys, input.min);
  // Both must pick the same bicliques, so they branch on the same side.
  if (input.inserted.size() > input.deleted.size()) {
    before.set_columns(after.columns());
  } else {
    after.set_columns(before.columns());
  }
  const std::vector<bool> near = NearTheBatch(input);
  before.RestrictTo([&](VertexId vertex) { return near[vertex]; });
  after.RestrictTo([&](VertexId vertex) { return near[vertex]; });

  SignatureSet own_sides;
  const SignatureSet& sides = input.sides != nullptr ? *input.sides : own_sides;
  if (input.sides == nullptr) {
    BICLIQUE_TRY(before.Run(kernel, meter, Output::kPassing, [&](auto run, uint64_t) {
      for (const Found& found : run) own_sides.InsertAll(found.sums.values);
      return absl::OkStatus();
    }));
  }
  uint64_t member_count = 0;
  const auto keep = [&](Group group, std::vector<Group>& groups) {
    group.left_data = members.Copy(group.left()).data();
    group.right_data = members.Copy(group.right()).data();
    // Room that stays unused costs nothing, whereas doubling a long list touches it all again.
    if (groups.size() == kLongList) groups.reserve(std::min(budget.max_changes, 128 * kLongList));
    groups.push_back(group);
    member_count += group.size();
  };
  const auto fits = [&] {
    return CheckChange(budget, change.size() / input.copies, member_count / input.copies);
  };

  std::vector<BySide<Signature>> familiar;
  const auto sort_out = [&](auto run, uint64_t) {
    bool left_is_old = false;
    sides.Prefetching(
        2 * run.size(), [&](size_t i) { return run[i / 2].sums.values[i % 2]; },
        [&](size_t i, Signature side) {
          if (i % 2 == 0) {
            left_is_old = sides.Contains(side);
          } else if (left_is_old && sides.Contains(side)) {
            familiar.push_back(run[i / 2].sums);
          } else {
            keep(run[i / 2].ToGroup(), change.added);
          }
        });
    // A graph may stay over its limit, as long as the batch makes it no worse.
    const uint64_t found = familiar.size() + change.added.size();
    if (input.sides != nullptr && found > sides.size() / 2) {
      BICLIQUE_TRY(CheckGroups(budget, found / input.copies));
    }
    return fits();
  };
  BICLIQUE_TRY(after.Run(kernel, meter, Output::kPassing, sort_out));

  SignatureSet unmatched;
  unmatched.Reserve(familiar.size());
  unmatched.Prefetching(
      familiar.size(), [&](size_t i) { return SumOf(familiar[i]); },
      [&](size_t, Signature signature) { unmatched.Insert(signature); });
  const Graph deleted = input.deleted.empty() ? Graph() : GraphOf(input.graph, input.deleted);
  VertexMarks marks;
  marks.Reserve(deleted.size());
  BICLIQUE_TRY(before.Run(kernel, meter, Output::kPassing, [&](auto run, uint64_t) {
    unmatched.Prefetching(
        run.size(), [&](size_t i) { return SumOf(run[i].sums); },
        [&](size_t i, Signature signature) {
          if (unmatched.Erase(signature)) return;
          const Group lost = run[i].ToGroup();
          keep(lost, HasEdgeOf(deleted, lost, marks) ? change.broken : change.subsumed);
        });
    return fits();
  }));
  AddLeftOver(familiar, unmatched, input.keys, change);
  return CheckChange(budget, change.size() / input.copies, change.members() / input.copies);
}

}  // namespace biclique
