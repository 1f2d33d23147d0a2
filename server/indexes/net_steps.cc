// Makes the steps of net watches.
#include <array>
#include <chrono>
#include <utility>
#include <vector>

#include "core/graph_diff.h"
#include "server/base/convert.h"
#include "server/base/query_limits.h"
#include "server/base/status.h"
#include "server/encoding/group_packer.h"
#include "server/encoding/maximum_encoder.h"
#include "server/indexes/all.h"
#include "server/queries/groups.h"

namespace biclique::server {
namespace {

using StatePtr = std::shared_ptr<const GraphState>;

ListingPlace PlaceOf(const GraphState& state) {
  const v1::GraphInfo& info = state.info();
  return {ListedRevision(state.record), FromProto(info.effective()), info.suspended()};
}

absl::Status AsCursorError(const absl::Status& status) {
  if (!absl::IsOutOfRange(status)) return status;
  return Error(Code::kOutOfRange, "the cursor has expired, so watch from a snapshot: {}",
               MessageOf(status));
}

// The step that the listing itself has stored, if that is the only one between the two places.
std::optional<ListingStep> StoredStep(const History& history, const ListingPlace& from,
                                      const GraphState& state) {
  const ListingPlace to = PlaceOf(state);
  if (from.sizes != to.sizes || FromProto(state.record.committed_sizes()) != to.sizes)
    return std::nullopt;
  absl::StatusOr<ListingStep> step = history.StepOf(to.revision);
  if (!step.ok() || step->from() != from.revision || step->record.has_reset() ||
      step->record.has_suspended()) {
    return std::nullopt;
  }
  step->record.set_summary(false);
  for (uint32_t i = 0; i < GroupPartCount(step->record); ++i) {
    absl::StatusOr<Part> part = history.ReadPart(*step, i);
    if (!part.ok()) return std::nullopt;
    step->parts.push_back(*std::move(part));
  }
  return *std::move(step);
}

// Appends one family's part of `diff` to `step`.
absl::Status Pack(const GraphDiff& diff, Family family, const std::optional<VertexNames>& anchors,
                  const Budget& budget, const Execution& execution, ListingStep& step) {
  storage::StepRecord::FamilyChange& change = *step.record.add_families();
  change.set_family(ToProto(family));
  const auto add = [&](Part part) {
    step.Add(std::move(part));
    change.set_parts(change.parts() + 1);
  };
  GroupPacker packer;
  const Labels* named_by = nullptr;
  // The packer compares each group with the one before, which the search does not keep.
  std::array<std::vector<VertexId>, 2> copies;
  const auto pack = [&](GroupFate fate, Group group, const Labels& labels) {
    if (std::exchange(named_by, &labels) != &labels) {
      packer.End();
      packer.Begin({step.number, change.family(), &labels, add});
    }
    std::vector<VertexId>& copy = copies[0];
    copy.assign(group.left().begin(), group.left().end());
    copy.insert(copy.end(), group.right().begin(), group.right().end());
    group.left_data = copy.data();
    group.right_data = copy.data() + group.left_size;
    if (packer.AddWhole(group, ToProto(fate))) std::swap(copies[0], copies[1]);
    fate == GroupFate::kAdded ? change.set_added(change.added() + 1)
                              : change.set_removed(change.removed() + 1);
    return absl::OkStatus();
  };
  BICLIQUE_TRY(diff.ForEachGroup(family, {.max_work = MostWork(budget), .any = anchors},
                                 MostGroups(budget), execution, pack));
  packer.End();
  return absl::OkStatus();
}

absl::StatusOr<ListingStep> MakeStep(HostedGraph& graph, const StatePtr& state,
                                     const ListingPlace& from,
                                     const std::optional<VertexNames>& anchors,
                                     const Caller& caller) {
  const ListingPlace place = PlaceOf(*state);
  if (!from.suspended) {
    if (auto stored = StoredStep(graph.feed().history(), from, *state)) return *std::move(stored);
  }
  // After a restart, a listing in the background has no view until it has started.
  BICLIQUE_ASSIGN(const GraphView to, state->listed() != nullptr
                                          ? ListedView(*state)
                                          : graph.ViewAt(place.revision, caller));
  ListingStep step = {place.revision};
  if (const auto last = graph.feed().history().StepOf(place.revision); last.ok()) {
    if (last->record.has_committed_at()) step.record.set_committed_at(last->record.committed_at());
    if (last->record.has_clock()) step.record.set_clock(last->record.clock());
  }
  const auto reset = [&, empty = step](v1::ResetCause cause) {
    ListingStep instead = empty;
    v1::WatchEvent::Reset& event = *instead.record.mutable_reset();
    event.set_cause(cause);
    *event.mutable_options() = ToProto(to.graph.options());
    *event.mutable_effective() = ToProto(place.sizes);
    return instead;
  };
  if (from.suspended) return reset(v1::RESET_CAUSE_RESUME);

  const Execution execution = {graph.config().threads,
                               [&] { return graph.CheckWithMemory(caller); }};
  const auto compare = [&]() -> absl::StatusOr<ListingStep> {
    BICLIQUE_ASSIGN(const GraphView before, graph.ViewAt(from.revision, caller));
    BICLIQUE_ASSIGN(const GraphDiff diff,
                    GraphDiff::Between(before.graph.ListedAt(from.sizes),
                                       to.graph.ListedAt(place.sizes), execution));
    for (const Family family : {Family::kBicliques, Family::kCliques}) {
      const Tracked& track = to.graph.options().track;
      if (family == Family::kCliques ? track.cliques : track.bicliques) {
        BICLIQUE_TRY(Pack(diff, family, anchors, graph.config().budget, execution, step));
      } else if (Tracks(before.info, IndexOf(family))) {
        return reset(v1::RESET_CAUSE_ALTER);
      }
    }
    return std::move(step);
  };
  absl::StatusOr<ListingStep> made = compare();
  if (absl::IsResourceExhausted(made.status())) return reset(v1::RESET_CAUSE_OVERFLOW);
  BICLIQUE_TRY(AsCursorError(made.status()));
  return made;
}

NetTarget TargetOf(HostedGraph& graph) {
  const StatePtr state = graph.state();
  const auto maximum = state->listed() != nullptr ? state->listed()->maximum() : nullptr;
  const auto encode = [maximum](uint64_t revision, bool standalone) {
    return EncodeMaximumEvents(*maximum, revision, standalone);
  };
  return {PlaceOf(*state),
          state->info().suspension_reason(),
          {maximum, encode},
          std::bind_front(MakeStep, std::ref(graph), state)};
}

}  // namespace

absl::Status SubscribeNet(NewWatch& watch) {
  const v1::WatchRequest& request = watch.request;
  constexpr double kYear = 365.0 * 24 * 60 * 60;
  if (!watch.subscriber.follows_listing()) {
    return absl::InvalidArgumentError(
        "--every is for groups and their counts; watch the maximum or the rings without it");
  }
  if (!(request.every_seconds() >= 0 && request.every_seconds() <= kYear)) {
    return absl::InvalidArgumentError("--every takes a time from 0s to 365d");
  }
  ListingPlace place = PlaceOf(watch.state);
  if (request.has_after()) {
    const v1::Cursor& cursor = request.after();
    const auto then = watch.graph.past().Describe(watch.state, cursor.revision());
    BICLIQUE_TRY(AsCursorError(then.status()));
    BICLIQUE_ASSIGN(const GraphOptions options, Resolved(then->options()));
    // A listing can resume, and its size can fall, within one revision.
    const auto step = watch.graph.feed().history().StepOf(cursor.revision());
    const bool suspended =
        cursor.has_suspended() ? cursor.suspended() : step.ok() && step->record.has_suspended();
    const bool steady =
        step.ok() && FromProto(watch.start.effective()) == FromProto(then->effective());
    if (options.kept() > 0 && cursor.revision() > 0 && !cursor.has_effective() && !steady)
      watch.start.set_sizes_uncertain(true);
    place = {cursor.revision(),
             SizesUnder(options, cursor.has_effective() ? cursor.effective() : then->effective()),
             suspended || then->suspended()};
  }
  *watch.start.mutable_effective() = ToProto(place.sizes);
  watch.start.set_suspended(place.suspended);
  // The feed, which is part of the graph, outlives its subscribers.
  watch.subscriber.net =
      NetWatch{.every = std::chrono::microseconds(FromSeconds(request.every_seconds())),
               .place = place,
               .target = std::bind_front(TargetOf, std::ref(watch.graph)),
               .commits = request.has_snapshot() ? 1U : 0U};
  return absl::OkStatus();
}

}  // namespace biclique::server
