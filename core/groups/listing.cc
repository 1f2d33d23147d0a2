#include "core/groups/listing.h"

#include <algorithm>
#include <vector>

#include "core/base/status_macros.h"
#include "core/bicliques/double_cover.h"
#include "core/bicliques/enumerate.h"
#include "core/cliques/enumerate.h"

namespace biclique {
namespace {

// Passes on the groups that suit the lists until the limit is exceeded, and then stops the search.
class Limiter {
 public:
  Limiter(uint64_t limit, const GroupVisitor* visit, const VertexLists& lists, size_t vertices)
      : limit_(limit), visit_(visit), needed_(lists.any ? kListed : 0) {
    if (!lists.any && lists.without.empty()) return;
    marks_.resize(vertices + 1);
    for (const VertexId vertex : lists.any ? *lists.any : Vertices()) marks_[vertex] = kListed;
    for (const VertexId vertex : lists.without) Exclude(vertex);
  }

  Output output() const {
    return visit_ == nullptr && marks_.empty() ? Output::kCount : Output::kPassing;
  }
  bool Excludes(VertexId vertex) const { return marks_[vertex] == kExcluded; }
  void Exclude(VertexId vertex) { marks_[vertex] = kExcluded; }

  // Without lists, `groups` may be empty if they are only counted.
  absl::Status Take(std::vector<Group>& groups, uint64_t count) {
    if (!marks_.empty())
      count -= std::erase_if(groups, [&](const Group& group) { return !Suits(group); });
    const uint64_t wanted = limit_ == 0 ? count : std::min(count, limit_ - total_.count);
    total_.count += wanted;
    if (visit_ != nullptr && wanted > 0) BICLIQUE_TRY((*visit_)(std::span(groups).first(wanted)));
    total_.truncated = wanted < count;
    return total_.truncated ? absl::OutOfRangeError("limit reached") : absl::OkStatus();
  }

  absl::Status TakeFound(std::span<const Found> run, uint64_t count) {
    groups_.clear();
    for (const Found& found : run) groups_.push_back(found.ToGroup());
    return Take(groups_, count);
  }

  absl::StatusOr<GroupCount> Result(absl::Status status) const {
    if (!status.ok() && !total_.truncated) return status;
    return total_;
  }

 private:
  static constexpr uint8_t kListed = 1;
  static constexpr uint8_t kExcluded = 2;

  bool Suits(const Group& group) const {
    uint8_t found = 0;
    for (const Side side : kSides) {
      for (const VertexId vertex : group[side]) found |= marks_[vertex];
    }
    return found == needed_;
  }

  const uint64_t limit_;
  const GroupVisitor* visit_;
  const uint8_t needed_;
  std::vector<uint8_t> marks_;  // By VertexId. Empty without lists.
  GroupCount total_;
  std::vector<Group> groups_;
};

absl::Status ListGeneralBicliques(const SearchedGraph& frozen, uint32_t min_size, Vertices required,
                                  int threads, Meter& meter, Limiter& limiter) {
  DoubleCover cover;
  cover.Build(frozen.graph, frozen.keys);
  // Putting one required vertex on the left also picks one of each mirrored pair.
  const MinSizes min = {min_size, min_size};
  VertexSets anchor;
  if (!required.empty()) anchor.left() = {DoubleCover::Copy(required[0], Side::kLeft)};
  const Enumeration enumeration(MatrixAround(cover.graph(), min, anchor), cover.keys(), min);
  Kernel kernel(threads);
  Arena<VertexId> members;
  std::vector<Group> groups;
  return enumeration.Run(
      kernel, meter, Output::kPassing, [&](std::span<const Found> run, uint64_t) {
        members.Clear();
        groups.clear();
        for (const Found& found : run) {
          if (required.empty() && !DoubleCover::IsChosen(found.ToGroup().signature)) continue;
          const Group group = DoubleCover::Project(found.ToGroup(), members);
          const auto has = [&](VertexId vertex) {
            return std::ranges::count(group.left(), vertex) +
                       std::ranges::count(group.right(), vertex) >
                   0;
          };
          if (std::ranges::all_of(required, has)) groups.push_back(group);
        }
        return limiter.Take(groups, groups.size());
      });
}

// Whether a search round each of these vertices is likely to cost less than one of the whole graph.
bool AreFew(const Graph& graph, Vertices vertices) {
  constexpr uint64_t kFew = 4;
  constexpr uint64_t kShare = 256;
  uint64_t edges = 0;
  for (const VertexId vertex : vertices) edges += graph.Degree(vertex);
  return vertices.size() <= kFew || edges <= graph.edges() / kShare;
}

}  // namespace

absl::StatusOr<GroupCount> SearchGroups(const SearchedGraph& frozen, Family family,
                                        const GroupQuery& query, const VertexSets& required,
                                        const Execution& execution, const GroupVisitor* visit,
                                        const VertexLists& lists) {
  const GraphOptions& options = frozen.options;
  const Keys& keys = frozen.keys;
  const uint32_t min_size = std::max(query.min_size, options.min_size);
  const MinSizes min = {std::max(query.min_left, options.min_left),
                        std::max(query.min_right, options.min_right)};
  Meter meter(execution, query.max_work);
  Limiter limiter(query.limit, visit, lists, frozen.graph.size());
  const auto take = [&](std::span<const Found> run, uint64_t count) {
    return limiter.TakeFound(run, count);
  };
  std::optional<Kernel> kernel;
  const auto search = [&](const VertexSets& members) {
    if (family == Family::kCliques) {
      return EnumerateCliques({frozen.graph, keys, std::max(min_size, 2U), members.left()},
                              execution.threads, meter, limiter.output(), take);
    }
    if (options.kind == Kind::kGeneral) {
      return ListGeneralBicliques(frozen, min_size, members.left(), execution.threads, meter,
                                  limiter);
    }
    if (!kernel) kernel.emplace(execution.threads);
    const Enumeration enumeration(MatrixAround(frozen.graph, min, members), keys, min);
    return enumeration.Run(*kernel, meter, limiter.output(), take);
  };
  if (!lists.any || !required.left().empty() || !required.right().empty() ||
      !AreFew(frozen.graph, *lists.any)) {
    return limiter.Result(search(required));
  }
  // A group is passed on at the first of its vertices in the list.
  for (const VertexId vertex : *lists.any) {
    if (limiter.Excludes(vertex)) continue;
    VertexSets members;
    members[frozen.graph.side(vertex)] = {vertex};
    if (const absl::Status status = search(members); !status.ok()) return limiter.Result(status);
    limiter.Exclude(vertex);
  }
  return limiter.Result(absl::OkStatus());
}

}  // namespace biclique
