#include "server/graphs/recovery.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <vector>

#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/encoding/change_encoder.h"
#include "server/writing/edge_log.h"
#include "server/writing/graph_record.h"

namespace biclique::server {
namespace {

using Clock = std::chrono::steady_clock;

// Checks the edges, and has the groups listed as the record says: at its sizes, or not at all.
absl::Status Finish(const storage::GraphRecord& graph, const Budget& budget,
                    const Execution& execution, Engine& engine) {
  const v1::GraphInfo& info = graph.info();
  if (const uint64_t edges = engine.sizes().edges; edges != info.edges()) {
    return Error(Code::kDataLoss, "found {} edges where {} were committed", edges, info.edges());
  }
  if (!info.suspended()) return engine.ResumeAt(FromProto(info.effective()), budget, execution);
  engine.Suspend(info.suspension_reason());
  spdlog::warn("graph {}: its listing is suspended: {}", info.name(), info.suspension_reason());
  return absl::OkStatus();
}

// Applies the edges of one revision to the recovered engine, which may give its new vertices other
// ids than they had.
absl::StatusOr<const Change*> Replay(GraphStore& store, const storage::GraphRecord& graph,
                                     uint64_t revision, const storage::EdgeLogRecord& log,
                                     const Budget& budget, const Execution& execution,
                                     Recovered& recovered) {
  BICLIQUE_TRY(execution.Poll());
  BICLIQUE_ASSIGN(const std::vector<EdgeUpdate> updates, UpdatesOf(log));
  BICLIQUE_ASSIGN(const Change* change, recovered.engine->Apply(updates, budget, execution));
  recovered.snapshots.AddRevisions(1);
  recovered.snapshots.AddChange(*change);
  if (graph.has_past() && revision > graph.past().oldest_revision()) {
    BICLIQUE_TRY(store.ReplaceUndo(revision, recovered.engine->Undo()));
  }
  return change;
}

absl::Status RemakeParts(GraphStore& store, uint64_t revision, const Change& change,
                         const Labels& labels, ChangeEncoder& encoder) {
  BICLIQUE_ASSIGN(const ListingStep stored, store.ReadStep(revision));
  const storage::StepRecord& record = stored.record;
  if (!record.without_wal()) return absl::OkStatus();
  ListingStep made = {revision};
  encoder.Encode(change, labels, made);
  const auto same = [](const auto& a, const auto& b) {
    return a.family() == b.family() && a.added() == b.added() && a.removed() == b.removed();
  };
  if (!std::ranges::equal(made.record.families(), record.families(), same)) {
    return Error(Code::kDataLoss, "replay gives revision {} another change", revision);
  }
  return store.ReplaceParts(made);
}

absl::StatusOr<std::unique_ptr<Engine>> Restore(const GraphStore& store,
                                                const storage::GraphRecord& graph,
                                                PieceReader& snapshot) {
  const auto indexes = [&] { return snapshot.Next(); };
  // A snapshot of formats 1 and 2 holds the edges too.
  if (!graph.uses_checkpoints()) return Engine::Restore(indexes, snapshot.record().pieces());
  BICLIQUE_ASSIGN(PieceReader checkpoint, store.Read(kCheckpoint));
  if (checkpoint.record().revision() != snapshot.record().revision()) {
    return absl::DataLossError("it does not belong to the checkpoint");
  }
  return Engine::Restore([&] { return checkpoint.Next(); }, checkpoint.record().pieces(), indexes,
                         snapshot.record().pieces());
}

absl::StatusOr<Recovered> FromSnapshot(GraphStore& store, const storage::GraphRecord& graph,
                                       PieceReader& pieces, const Budget& budget,
                                       const Execution& execution) {
  const storage::SnapshotRecord& snapshot = pieces.record();
  const uint64_t head = graph.info().revision();
  if (snapshot.revision() > head) return absl::DataLossError("it is newer than the graph");
  Recovered recovered;
  BICLIQUE_ASSIGN(recovered.engine, Restore(store, graph, pieces));
  Engine* const engine = recovered.engine.get();

  const Clock::time_point start = Clock::now();
  BICLIQUE_ASSIGN(const uint64_t first_lost, store.FirstLostRevision(graph));
  const uint64_t last_lost = first_lost == 0 ? 0 : graph.last_without_wal();
  ChangeEncoder encoder;
  for (uint64_t revision = snapshot.revision() + 1; revision <= head; ++revision) {
    BICLIQUE_ASSIGN(const storage::EdgeLogRecord log, store.ReadEdgeLog(revision));
    if (log.barrier()) return absl::AbortedError("it predates a load or an alter");
    if (log.unlisted() || (graph.info().suspended() && revision > last_lost)) engine->Suspend("");
    BICLIQUE_ASSIGN(const Change* change,
                    Replay(store, graph, revision, log, budget, execution, recovered));
    if (revision >= first_lost && revision <= last_lost) {
      BICLIQUE_TRY(RemakeParts(store, revision, *change, engine->labels(), encoder));
    }
  }
  if (first_lost != 0) {
    spdlog::info("graph {}: listed the changes of revisions {} to {} again, for the history",
                 graph.info().name(), first_lost, last_lost);
  }
  BICLIQUE_TRY(Finish(graph, budget, execution, *engine));
  spdlog::info("graph {}: loaded the snapshot of revision {} and replayed {} revisions",
               graph.info().name(), snapshot.revision(), head - snapshot.revision());
  recovered.snapshots.AddWork(Clock::now() - start);
  return recovered;
}

// Gets the edges into an engine that has no indexes to keep up. The vertices of the checkpoint keep
// their ids, on which the edges' history relies.
absl::Status ReplayEdges(GraphStore& store, const storage::GraphRecord& graph,
                         const Execution& execution, Recovered& recovered) {
  const GraphOptions lightest = WithoutIndexes(recovered.engine->options());
  absl::StatusOr<PieceReader> checkpoint = store.Read(kCheckpoint);
  uint64_t revision = 0;
  if (absl::IsNotFound(checkpoint.status())) {
    BICLIQUE_TRY(recovered.engine->Alter(lightest));
  } else {
    BICLIQUE_TRY(checkpoint.status());
    revision = checkpoint->record().revision();
    BICLIQUE_ASSIGN(recovered.engine,
                    Engine::RestoreEdges(
                        lightest, recovered.engine->labels().secret(),
                        [&] { return checkpoint->Next(); }, checkpoint->record().pieces()));
  }
  while (++revision <= graph.info().revision()) {
    const absl::StatusOr<storage::EdgeLogRecord> log = store.ReadEdgeLog(revision);
    if (absl::IsNotFound(log.status()))
      return Error(Code::kDataLoss, "the edge log lacks revision {}", revision);
    BICLIQUE_TRY(log.status());
    BICLIQUE_TRY(Replay(store, graph, revision, *log, {}, execution, recovered).status());
  }
  return graph.has_clock() ? recovered.engine->Apply({{ClockUpdate(graph.clock())}}).status()
                           : absl::OkStatus();
}

absl::StatusOr<Recovered> FromEdges(GraphStore& store, const storage::GraphRecord& graph,
                                    const Budget& budget, const Execution& execution) {
  const Clock::time_point start = Clock::now();
  Recovered recovered;
  BICLIQUE_ASSIGN(recovered.engine, EmptyEngine(graph));
  const GraphOptions options = recovered.engine->options();
  Budget building = budget;
  if (graph.info().suspended() || options.keep) building.max_groups = building.max_work = 0;
  if (graph.uses_checkpoints()) {
    BICLIQUE_TRY(ReplayEdges(store, graph, execution, recovered));
    BICLIQUE_TRY(recovered.engine->Alter(options, building, execution));
  } else {
    BICLIQUE_TRY(store.LoadEdges(graph, *recovered.engine, building, execution));
  }
  BICLIQUE_TRY(Finish(graph, budget, execution, *recovered.engine));
  spdlog::info("graph {}: rebuilt revision {} from its {} edges", graph.info().name(),
               graph.info().revision(), graph.info().edges());
  recovered.snapshots.AddWork(Clock::now() - start);
  recovered.rebuilt = true;
  return recovered;
}

absl::StatusOr<Recovered> RecoverEngine(GraphStore& store, const storage::GraphRecord& graph,
                                        const Budget& limits, const Execution& execution) {
  Budget budget = Budget::Unlimited();
  budget.max_search_work = limits.max_search_work;
  absl::StatusOr<PieceReader> snapshot = store.Read(kSnapshot);
  if (!absl::IsNotFound(snapshot.status())) {
    absl::StatusOr<Recovered> recovered =
        snapshot.ok() ? FromSnapshot(store, graph, *snapshot, budget, execution)
                      : snapshot.status();
    if (recovered.ok()) return recovered;
    BICLIQUE_TRY(execution.Poll());
    spdlog::warn("graph {}: cannot use the snapshot: {}", graph.info().name(),
                 MessageOf(recovered.status()));
  }
  return FromEdges(store, graph, budget, execution);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Engine>> EmptyEngine(const storage::GraphRecord& graph) {
  Secret secret;
  if (graph.secret().size() != secret.size()) return absl::DataLossError("its secret is damaged");
  std::ranges::copy(graph.secret(), secret.begin());
  BICLIQUE_ASSIGN(const GraphOptions options, Resolved(graph.info().options()));
  return Engine::Create(options, secret);
}

absl::StatusOr<Recovered> Recover(GraphStore store, storage::GraphRecord& graph,
                                  const Budget& limits, const Execution& execution) {
  BICLIQUE_ASSIGN(Recovered recovered, RecoverEngine(store, graph, limits, execution));
  BICLIQUE_ASSIGN(const uint64_t lost, store.FirstLostRevision(graph));
  if (lost != 0) {
    spdlog::warn(
        "graph {}: a crash took the changes of revisions {} to {}, and the snapshot to list them "
        "again is unusable; its edges are whole, and a watch from before then needs a snapshot",
        graph.info().name(), lost, graph.last_without_wal());
    BICLIQUE_TRY(store.ForgetUpTo(graph.last_without_wal(), graph));
  }
  recovered.engine->Continue(graph.info().revision(), {});
  recovered.engine->TakeGroups(std::make_shared<FollowedGroups>(GroupsIn(graph)));
  // Earlier formats lack some of this.
  DescribeState(recovered.engine->View(), graph);
  BICLIQUE_ASSIGN(recovered.batch_ids, store.ReadRequests());
  BICLIQUE_ASSIGN(recovered.positions, store.ReadPositions());
  return recovered;
}

}  // namespace biclique::server
