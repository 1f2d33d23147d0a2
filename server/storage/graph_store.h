// The stored form of one graph. README.md describes it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/storage/checkpoint.h"
#include "server/storage/keys.h"
#include "server/storage/notice_store.h"
#include "server/storage/retention.h"
#include "server/storage/revision.h"
#include "server/storage/stored_edges.h"

namespace biclique::server {

// A cheap handle; the database must outlive it. Reads are thread-safe, and return NOT_FOUND for
// what is not stored. Writes to one graph must not overlap, but for those of one checkpoint.
class GraphStore {
 public:
  static absl::StatusOr<std::vector<storage::GraphRecord>> List(const Database& database);
  // Counts the edges of every graph against its record. Returns the number of graphs.
  static absl::StatusOr<size_t> CheckAll(const Database& database);
  // Reads the checkpoint of every graph, or only its first piece.
  static absl::Status CheckCheckpoints(const Database& database, bool whole);
  // Frees the space of dropped graphs, and of the keys that an upgrade replaced. May take long.
  static absl::Status ReclaimDropped(Database& database);

  GraphStore(Database& database, const storage::GraphRecord& graph);

  // Stores a record that no revision comes with.
  absl::Status WriteRecord(const storage::GraphRecord& graph);
  // The same, in one commit with `writes`.
  absl::Status CommitRecord(const storage::GraphRecord& graph, Database::WriteSet& writes);
  // Stores a new graph, whose past begins here.
  absl::Status Create(storage::GraphRecord& graph);
  absl::Status Drop();

  // Each list is in order, and may be empty.
  struct News {
    std::vector<Revision*> revisions = {};  // Their long fields are cut short.
    std::vector<const ListingStep*> steps = {};
    std::vector<const Notice*> notices = {};
    // The options, effective sizes and suspension, by the revision from which they hold.
    std::map<uint64_t, v1::GraphInfo> settings = {};
  };
  // Stores them and `graph`, the state after them, atomically and synced. Also drops some of the
  // history that `retention` does not keep, but never much more than it adds. Updates the history
  // fields of `graph`, which hold the stored values on entry.
  absl::Status Commit(const News& news, const Retention& retention, storage::GraphRecord& graph);
  // Stores the parts of the next step ahead of its commit, which others then do not have to wait
  // for. It may overlap the commits of revisions.
  absl::Status StoreParts(ListingStep& step) const;

  // The first revision whose parts skipped the write-ahead log and were lost in a crash, or zero.
  // The crash took those of all later ones too.
  absl::StatusOr<uint64_t> FirstLostRevision(const storage::GraphRecord& graph) const;
  // Stores the families of `made`, and their parts, in place of that revision's.
  absl::Status ReplaceParts(const ListingStep& made);
  // Stores other bytes that undo a revision. A restart gives other ids to the vertices that are
  // newer than the checkpoint.
  absl::Status ReplaceUndo(uint64_t revision, std::string undo);
  // Drops the steps up to and including `revision`.
  absl::Status ForgetUpTo(uint64_t revision, storage::GraphRecord& graph);

  absl::StatusOr<StagedCheckpoint> StageCheckpoint(StagedCheckpoint::Place place,
                                                   const Saver& edges, const Saver& indexes) {
    return StagedCheckpoint::Write(*database_, keys_, place, edges, indexes);
  }
  // Commits `graph` with a checkpoint of its revision, which replaces any other form of its edges.
  // Its past begins there.
  absl::Status ReplaceEdges(const StagedCheckpoint& checkpoint, storage::GraphRecord& graph,
                            Database::WriteSet& writes);
  // For one that is of no use. If its file is damaged, RocksDB cannot add another beside it.
  absl::Status DiscardSnapshot();
  // Deletes what a crash left staged. Call it before the first write.
  absl::Status DiscardStaged(const storage::GraphRecord& graph);

  absl::StatusOr<PieceReader> Read(Location location) const {
    return PieceReader::Open(*database_, keys_, location);
  }
  absl::StatusOr<storage::EdgeLogRecord> ReadEdgeLog(uint64_t revision) const;
  // Unless it is to be `whole`, it may lack the end of its `undo`.
  absl::StatusOr<storage::UndoRecord> ReadUndo(uint64_t revision, bool whole) const;
  // One of News::settings: the one that held at `revision`.
  absl::StatusOr<v1::GraphInfo> ReadSetting(uint64_t revision) const;
  // The step that holds `revision`, without its parts.
  absl::StatusOr<ListingStep> ReadStep(uint64_t revision) const;
  absl::StatusOr<std::string> ReadPart(uint64_t revision, uint32_t part) const;
  // Oldest first.
  absl::StatusOr<std::vector<storage::RequestRecord>> ReadRequests() const;

  // The record and the edges of one commit.
  struct Pinned {
    Database::Pin pin;
    storage::GraphRecord record;
  };
  absl::StatusOr<Pinned> Pin() const;
  absl::StatusOr<Positions> ReadPositions(const Database::Pin& pin = {}) const;
  absl::Status ForEachEdge(const Pinned& graph, EdgeVisitor visit) const;
  absl::Status LoadEdges(const storage::GraphRecord& graph, Engine& engine, const Budget& budget,
                         const Execution& execution) const {
    return LoadStoredEdges(*database_, graph, Gaps::kFail, engine, budget, execution);
  }
  // Reads all of the graph's data, and checks the tables of all graphs.
  absl::Status CheckReadable() const;

  NoticeStore notices() const { return {*database_, keys_}; }
  absl::Status writable() const { return database_->writable(); }
  const Database& database() const { return *database_; }

 private:
  absl::Status BeginPast(storage::GraphRecord& graph, Database::WriteSet& writes) const;
  absl::Status PutRevision(Revision& revision, storage::GraphRecord& graph,
                           Database::WriteSet& writes) const;

  Database* database_;
  GraphKeys keys_;
};

}  // namespace biclique::server
