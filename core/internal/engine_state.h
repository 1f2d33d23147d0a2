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
      : options(resolved), named(resolved.kind, secret), trackers(resolved, named) {
    if (options.has_times()) window.emplace(named, options.kind, options.window);
    if (window) rings().UseTimes(*window);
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

  void CountRevision() { named.set_revision(named.revision() + 1); }

  absl::Status Apply(const Budget& budget, const Execution& execution) {
    for (const auto& tracker : trackers) {
      BICLIQUE_TRY(tracker->Prepare(change, window ? &*window : nullptr, budget, execution));
    }
    named.graph().Update(change.inserted, change.deleted);
    for (const auto& tracker : trackers) tracker->Update(change, budget, execution);
    return absl::OkStatus();
  }

  // Builds the indexes of `wanted` for the current graph, and adopts them if all succeed.
  absl::Status Rebuild(const GraphOptions& wanted, const Budget& budget,
                       const Execution& execution) {
    Trackers fresh(wanted, named);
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

  GraphOptions options;
  NamedGraph named;
  Trackers trackers;
  std::optional<Window> window;
  Change change;
  TimeSource clock = SteadyClock::now;
};

}  // namespace biclique
