#include "core/groups/listing.h"

#include <algorithm>
#include <vector>

#include "core/base/status_macros.h"
#include "core/bicliques/double_cover.h"
#include "core/bicliques/enumerate.h"
#include "core/cliques/enumerate.h"

namespace biclique {
namespace {

// Passes groups on until the limit is exceeded, and then stops the search.
class Limiter {
 public:
  Limiter(uint64_t limit, const GroupVisitor* visit) : limit_(limit), visit_(visit) {}

  Output output() const { return visit_ == nullptr ? Output::kCount : Output::kPassing; }

  absl::Status Take(std::span<const Group> groups, uint64_t count) {
    const uint64_t wanted = limit_ == 0 ? count : std::min(count, limit_ - total_.count);
    total_.count += wanted;
    if (visit_ != nullptr && wanted > 0) BICLIQUE_TRY((*visit_)(groups.first(wanted)));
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
  const uint64_t limit_;
  const GroupVisitor* visit_;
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

}  // namespace

absl::StatusOr<GroupCount> SearchGroups(const SearchedGraph& frozen, Family family,
                                        const GroupQuery& query, const VertexSets& required,
                                        const Execution& execution, const GroupVisitor* visit) {
  const GraphOptions& options = frozen.options;
  const Keys& keys = frozen.keys;
  const uint32_t min_size = std::max(query.min_size, options.min_size);
  Meter meter(execution, query.max_work);
  Limiter limiter(query.limit, visit);
  const auto take = [&](std::span<const Found> run, uint64_t count) {
    return limiter.TakeFound(run, count);
  };
  if (family == Family::kCliques) {
    return limiter.Result(
        EnumerateCliques({frozen.graph, keys, std::max(min_size, 2U), required.left()},
                         execution.threads, meter, limiter.output(), take));
  }
  if (options.kind == Kind::kGeneral) {
    return limiter.Result(
        ListGeneralBicliques(frozen, min_size, required.left(), execution.threads, meter, limiter));
  }
  const MinSizes min = {std::max(query.min_left, options.min_left),
                        std::max(query.min_right, options.min_right)};
  Kernel kernel(execution.threads);
  const Enumeration enumeration(MatrixAround(frozen.graph, min, required), keys, min);
  return limiter.Result(enumeration.Run(kernel, meter, limiter.output(), take));
}

}  // namespace biclique
