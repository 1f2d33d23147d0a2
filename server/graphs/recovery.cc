#include "server/graphs/recovery.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <string>
#include <vector>

#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/feed/change_encoder.h"
#include "server/writing/edge_log.h"
#include "server/writing/graph_record.h"

namespace biclique::server {
namespace {

using Clock = std::chrono::steady_clock;

Recovered AfterRedoing(uint64_t revisions, Clock::time_point start,
                       std::unique_ptr<Engine> engine) {
  Recovered recovered = {std::move(engine)};
  recovered.snapshots.AddRevisions(revisions);
  recovered.snapshots.AddWork(Clock::now() - start);
  return recovered;
}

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

absl::StatusOr<const Change*> Replay(const storage::EdgeLogRecord& log, const Budget& budget,
                                     const Execution& execution, Engine& engine) {
  if (log.barrier()) return absl::AbortedError("it predates a load or an alter");
  if (log.unlisted()) engine.Suspend("");
  BICLIQUE_ASSIGN(const std::vector<EdgeUpdate> updates, UpdatesOf(log));
  return engine.Apply(updates, budget, execution);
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
  BICLIQUE_ASSIGN(std::unique_ptr<Engine> engine, Restore(store, graph, pieces));

  const Clock::time_point start = Clock::now();
  BICLIQUE_ASSIGN(const uint64_t first_lost, store.FirstLostRevision(graph));
  const uint64_t last_lost = first_lost == 0 ? 0 : graph.last_without_wal();
  ChangeEncoder encoder;
  for (uint64_t revision = snapshot.revision() + 1; revision <= head; ++revision) {
    if (execution.interrupt) BICLIQUE_TRY(execution.interrupt());
    BICLIQUE_ASSIGN(const storage::EdgeLogRecord log, store.ReadEdgeLog(revision));
    if (graph.info().suspended() && revision > last_lost) engine->Suspend("");
    BICLIQUE_ASSIGN(const Change* change, Replay(log, budget, execution, *engine));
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
  return AfterRedoing(head - snapshot.revision(), start, std::move(engine));
}

absl::StatusOr<Recovered> FromEdges(const GraphStore& store, const storage::GraphRecord& graph,
                                    const Budget& budget, const Execution& execution) {
  const Clock::time_point start = Clock::now();
  BICLIQUE_ASSIGN(std::unique_ptr<Engine> engine, EmptyEngine(graph));
  Budget loading = budget;
  if (graph.info().suspended() || engine->options().keep) loading.max_groups = loading.max_work = 0;
  BICLIQUE_TRY(store.LoadEdges(graph, *engine, loading, execution));
  BICLIQUE_TRY(Finish(graph, budget, execution, *engine));
  spdlog::info("graph {}: rebuilt revision {} from its {} edges", graph.info().name(),
               graph.info().revision(), graph.info().edges());
  return AfterRedoing(graph.info().revision(), start, std::move(engine));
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
    if (execution.interrupt) BICLIQUE_TRY(execution.interrupt());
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
