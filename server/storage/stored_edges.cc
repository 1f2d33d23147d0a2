#include "server/storage/stored_edges.h"

#include <ranges>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "server/storage/checkpoint.h"
#include "server/storage/long_record.h"
#include "server/storage/packed_updates.h"

namespace biclique::server {
namespace {

// Formats 1 and 2 have a key for each edge, with the byte 0xFF between the names.
absl::Status ForEachEdgeKey(const Database& database, const Database::Pin& pin,
                            const storage::GraphRecord& graph, EdgeVisitor visit) {
  // Without committed edges, any that are stored belong to a load that has not finished.
  if (graph.info().edges() == 0) return absl::OkStatus();
  const KeyRange range = GraphKeys{graph.key()}.All(Table::kEdgesOfFormatTwo);
  const auto split = [&](std::string_view key, std::string_view time) {
    key.remove_prefix(range.begin.size());
    const size_t cut = key.find('\xff');
    if (cut == std::string_view::npos) return absl::DataLossError("a stored edge is damaged");
    return visit({key.substr(0, cut), key.substr(cut + 1), Operation::kInsert,
                  time.empty() ? kNoTime : static_cast<Time>(ReadBigEndian(time))});
  };
  return database.Scan(Column::kRecords, range, split, pin);
}

// The packed updates of each revision after `first`, oldest first.
absl::StatusOr<std::vector<std::string>> ReadEdgeLog(const Database& database,
                                                     const Database::Pin& pin,
                                                     const storage::GraphRecord& graph,
                                                     uint64_t first, Gaps gaps) {
  const GraphKeys keys = {graph.key()};
  const uint64_t last = graph.info().revision();
  std::vector<std::string> log;
  for (uint64_t revision = first + 1; revision <= last; ++revision) {
    auto record =
        ReadLongRecord<storage::EdgeLogRecord>(database, keys.Key(Table::kEdgeLog, revision), pin);
    if (absl::IsNotFound(record.status())) continue;
    BICLIQUE_TRY(record.status());
    log.push_back(std::move(*record->mutable_updates()));
  }
  if (gaps == Gaps::kSkip || first + log.size() == last) return log;
  return Error(Code::kDataLoss, "the edge log has {} of the revisions {} to {}", log.size(),
               first + 1, last);
}

}  // namespace

absl::Status ForEachStoredEdge(const Database& database, const Database::Pin& pin,
                               const storage::GraphRecord& graph, EdgeVisitor visit, Gaps gaps) {
  if (!graph.uses_checkpoints()) return ForEachEdgeKey(database, pin, graph, visit);
  absl::StatusOr<PieceReader> checkpoint =
      PieceReader::Open(database, {graph.key()}, kCheckpoint, pin);
  if (!absl::IsNotFound(checkpoint.status())) BICLIQUE_TRY(checkpoint.status());
  BICLIQUE_ASSIGN(const std::vector<std::string> log,
                  ReadEdgeLog(database, pin, graph,
                              checkpoint.ok() ? checkpoint->record().revision() : 0, gaps));

  // A revision names an edge at most once, and the latest that names it decides.
  absl::flat_hash_set<std::string_view> decided;
  for (std::string_view rest : std::views::reverse(log)) {
    while (!rest.empty()) {
      EdgeUpdate update;
      std::string_view names;
      if (!TakeUpdate(rest, update, names)) return absl::DataLossError("the edge log is damaged");
      if (decided.insert(names).second && update.operation == Operation::kInsert) {
        BICLIQUE_TRY(visit(update));
      }
    }
  }
  if (!checkpoint.ok()) return absl::OkStatus();
  std::string names;
  const auto unless_decided = [&](const EdgeUpdate& edge) {
    names.clear();
    PackNames(edge, names);
    return decided.contains(names) ? absl::OkStatus() : visit(edge);
  };
  return ForEachSavedEdge([&] { return checkpoint->Next(); }, checkpoint->record().pieces(),
                          unless_decided);
}

absl::Status LoadStoredEdges(const Database& database, const storage::GraphRecord& graph, Gaps gaps,
                             Engine& engine, const Budget& budget, const Execution& execution) {
  PackedUpdates edges;
  const auto keep = [&](const EdgeUpdate& edge) {
    edges.Add(edge);
    return absl::OkStatus();
  };
  BICLIQUE_TRY(ForEachStoredEdge(database, {}, graph, keep, gaps));
  const auto runs = [&](auto visit) {
    edges.ForEachRun(visit);
    if (graph.has_clock()) visit({{ClockUpdate(graph.clock())}});
  };
  return engine.LoadRuns(edges.size() + 1, runs, budget, execution);
}

}  // namespace biclique::server
