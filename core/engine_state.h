// What an Engine holds.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/status_macros.h"
#include "core/engine.h"
#include "core/graph/named_graph.h"
#include "core/graph/window.h"
#include "core/trackers.h"

namespace biclique {

struct Engine::State {
  State(const GraphOptions& resolved, const Secret& secret)
      : options(resolved), named(resolved.kind, secret), trackers(Own(resolved), named) {
    if (options.has_times())
      named.UseTimes(window.emplace(named, options.kind, options.window).times());
    if (window) rings().UseTimes(*window);
    FollowedGroups none;
    none.sizes.effective = options.sizes();
    if (options.track.bicliques) none.sizes.bicliques = 0;
    if (options.track.cliques) none.sizes.cliques = 0;
    followed = std::make_shared<FollowedGroups>(std::move(none));
  }
  // That of a follower.
  State(const GraphOptions& resolved, const GraphImage& image)
      : follows(true), options(resolved), named(resolved.kind, image), trackers(resolved, named) {}

  // Whether it leaves the groups to a follower, and what it then has trackers for.
  bool defers() const { return !follows && options.defers_groups(); }
  GraphOptions Own(GraphOptions all) const {
    if (!follows && all.in_background()) all.track.bicliques = all.track.cliques = false;
    return all;
  }

  RingTracker& rings() const { return *trackers.Find<RingTracker>(); }

  // Sets the edges of `out` to what `batch`, and the time that it lets pass, do to the graph.
  absl::Status Translate(std::span<const EdgeUpdate> batch, Change& out) {
    const auto updates = window ? window->Prepare(batch) : batch;
    if (updates.ok()) named.Translate(*updates, out);
    return updates.status();
  }

  absl::Status Translate(size_t size, UpdateRuns runs, Change& out) {
    if (!window) {
      named.Translate(size, runs, out);
      return absl::OkStatus();
    }
    std::vector<EdgeUpdate> all;
    all.reserve(size);
    runs([&](std::span<const EdgeUpdate> run) { all.insert(all.end(), run.begin(), run.end()); });
    return Translate(all, out);
  }

  void Settle(bool accepted, Change& done) {
    if (!accepted) return named.Settle(done);
    if (window) {
      window->Commit(done);
      rings().UpdateTimes(done);
    }
    named.Commit(done);
    CountRevision();
  }

  void CountRevision() {
    named.set_revision(named.revision() + 1);
    just_loaded = false;
  }

  // Carries out the edges of `change`.
  absl::StatusOr<const Change*> Apply(const Budget& budget, const Execution& execution) {
    if (defers()) change.listing = Listing::kDeferred;
    for (const auto& tracker : trackers) {
      absl::Status status =
          tracker->Prepare(change, window ? &*window : nullptr, budget, execution);
      if (status.ok()) continue;
      Settle(/*accepted=*/false, change);
      return status;
    }
    named.graph().Update(change.inserted, change.deleted);
    for (const auto& tracker : trackers) tracker->Update(change, budget, execution);
    Settle(/*accepted=*/true, change);
    return &change;
  }

  // Builds the indexes of `wanted` for the current graph, and adopts them if all succeed.
  absl::Status Rebuild(const GraphOptions& wanted, const Budget& budget,
                       const Execution& execution) {
    Trackers fresh(Own(wanted), named);
    for (const auto& tracker : fresh) {
      tracker->UseClock(clock);
      const auto inherits = [&](const auto& former) { return tracker->Inherit(*former); };
      if (std::ranges::none_of(trackers, inherits)) BICLIQUE_TRY(tracker->Build(budget, execution));
    }
    for (const auto& tracker : fresh) {
      for (const auto& former : trackers) tracker->Succeed(*former);
    }
    trackers = std::move(fresh);
    if (window) rings().UseTimes(*window);
    options = wanted;
    return absl::OkStatus();
  }

  // Without `edges`, `in` holds them too.
  static std::unique_ptr<State> Restore(ArchiveReader& in, ArchiveReader* edges);

  const bool follows = false;
  GraphOptions options;
  NamedGraph named;
  Trackers trackers;
  std::optional<Window> window;
  Change change;
  bool just_loaded = false;  // The last revision is a load, which `change` does not describe.
  TimeSource clock = SteadyClock::now;
  std::shared_ptr<const FollowedGroups> followed;  // Counts only while it defers.
};

}  // namespace biclique
