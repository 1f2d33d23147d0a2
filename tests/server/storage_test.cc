#include <gmock/gmock.h>
#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include <atomic>
#include <filesystem>
#include <fstream>
#include <random>
#include <thread>

#include "server/base/status.h"
#include "server/queries/queries.h"
#include "server/storage/backup.h"
#include "tests/server/hosted.h"

namespace biclique::server {
namespace {

using test::Block;
using test::MakeBatch;
using testing::HasSubstr;

class FailingSyncs final : public rocksdb::FileSystemWrapper {
 public:
  FailingSyncs() : FileSystemWrapper(rocksdb::FileSystem::Default()) {}
  const char* Name() const override { return "FailingSyncs"; }

  rocksdb::IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                                    std::unique_ptr<rocksdb::FSWritableFile>* file,
                                    rocksdb::IODebugContext* debug) override {
    rocksdb::IOStatus status = target()->NewWritableFile(path, options, file, debug);
    if (full_for_tables && path.ends_with(".sst")) return rocksdb::IOStatus::NoSpace("injected");
    if (status.ok()) *file = std::make_unique<File>(std::move(*file), failing);
    return status;
  }

  rocksdb::IOStatus GetChildren(const std::string& folder, const rocksdb::IOOptions& options,
                                std::vector<std::string>* names,
                                rocksdb::IODebugContext* debug) override {
    if (std::this_thread::get_id() == owner && before_listing) std::exchange(before_listing, {})();
    return target()->GetChildren(folder, options, names, debug);
  }

  std::atomic<bool> failing = false;
  std::atomic<bool> full_for_tables = false;
  const std::thread::id owner = std::this_thread::get_id();
  std::function<void()> before_listing;  // Called once, on the owner's thread.

 private:
  class File final : public rocksdb::FSWritableFileOwnerWrapper {
   public:
    File(std::unique_ptr<FSWritableFile> file, std::atomic<bool>& failing)
        : FSWritableFileOwnerWrapper(std::move(file)), failing_(failing) {}
    rocksdb::IOStatus Sync(const rocksdb::IOOptions& options,
                           rocksdb::IODebugContext* debug) override {
      return failing_ ? rocksdb::IOStatus::IOError("injected") : target()->Sync(options, debug);
    }

   private:
    std::atomic<bool>& failing_;
  };
};

class StorageTest : public HostedTest {
 protected:
  ~StorageTest() override { registry_.reset(); }

  // Closes the graphs and hands over their database.
  void Tamper(const std::function<void(Database&, GraphStore)>& change) {
    registry_.reset();
    const std::unique_ptr<Database> database = Database::Open(config_.data_dir).value();
    const storage::GraphRecord graph = GraphStore::List(*database).value().at(0);
    ASSERT_TRUE(DeleteUnusedFiles(*database, {graph.key()}).ok());
    change(*database, GraphStore(*database, graph));
  }

  static std::vector<std::string> Keys(const Database& database, Column column, char table) {
    std::vector<std::string> keys;
    EXPECT_TRUE(database
                    .Scan(column, {"d", "e"},
                          [&](std::string_view key, std::string_view) {
                            if (table == 0 || key[9] == table) keys.emplace_back(key);
                            return absl::OkStatus();
                          })
                    .ok());
    return keys;
  }

  // Flips a bit in the one piece of the checkpoint or the snapshot, under RocksDB's checksums.
  static void DamagePiece(Database& database, char table, bool missing) {
    const std::string key = Keys(database, Column::kFiles, table).at(0);
    std::string piece = database.Get(Column::kFiles, key).value();
    piece[piece.size() / 2] ^= 1;
    ASSERT_TRUE(database.DeleteFiles({key, key + '\0'}).ok());
    ASSERT_TRUE(missing || database.AddFile(false, [&](auto put) { return put(key, piece); }).ok());
  }

  void ExpectState(uint64_t revision, uint64_t edges, uint64_t bicliques) {
    const v1::GetStatsResponse stats = Stats(graph(), caller_).value();
    EXPECT_EQ(stats.revision(), revision);
    EXPECT_EQ(stats.edges(), edges);
    EXPECT_EQ(stats.bicliques(), bicliques);
    const v1::CountGroupsResponse count = CountGroups(graph(), {}, caller_).value();
    EXPECT_EQ(count.revision(), revision);
    EXPECT_EQ(count.count(), bicliques);
    EXPECT_TRUE(Verify(graph(), caller_).value().equal());
  }

  const std::shared_ptr<FailingSyncs> files_ = std::make_shared<FailingSyncs>();
  const std::unique_ptr<rocksdb::Env> env_ = rocksdb::NewCompositeEnv(files_);
};

TEST_F(StorageTest, AFailedSyncStopsWritesAndLeavesReadsOnTheCommittedRevision) {
  Create(env_.get());
  ASSERT_TRUE(Apply(MakeBatch(Block(2, 2, "a"))).ok());
  files_->failing = true;
  const v1::Batch doubtful = MakeBatch(Block(3, 3, "b"), {}, "doubtful");
  EXPECT_THAT(MessageOf(Apply(doubtful).status()), HasSubstr("outcome is unknown"));
  files_->failing = false;
  EXPECT_THAT(MessageOf(Apply(doubtful).status()), HasSubstr("writes are refused"));
  EXPECT_FALSE(registry_->Drop("g", caller_).ok());
  ExpectState(1, 4, 1);

  ASSERT_TRUE(Open().ok());
  EXPECT_EQ(Apply(doubtful).value().revision(), 2);
  ExpectState(2, 13, 2);
}

TEST_F(StorageTest, AFullDiskDuringACompactionFailsNoLaterWrite) {
  Create(env_.get());
  Database& database = *registry_->database();
  for (const char* name : {"a", "b"}) {
    ASSERT_TRUE(Apply(MakeBatch(Block(2, 2, name))).ok());
    ASSERT_TRUE(database.Flush().ok());
  }
  files_->full_for_tables = true;
  EXPECT_FALSE(database.Compact(Column::kRecords, AllKeys()).ok());
  files_->full_for_tables = false;
  ASSERT_TRUE(Apply(MakeBatch(Block(2, 2, "c"))).ok());
  EXPECT_EQ(database.Compact(Column::kRecords, AllKeys()), absl::OkStatus());
  ExpectState(3, 12, 3);
}

TEST_F(StorageTest, VerifyFindsDamageInAnyBlockOfATable) {
  Create();
  for (int i = 0; i < 200; ++i) ASSERT_TRUE(Apply(MakeBatch(Block(1, 2, std::to_string(i)))).ok());
  // Nothing may replace the tables from here on.
  for (const Column column : kColumns)
    ASSERT_TRUE(registry_->database()->Compact(column, AllKeys()).ok());
  registry_->database()->StopCompacting();
  int damaged = 0;
  for (const auto& entry : std::filesystem::directory_iterator(config_.data_dir + "/db")) {
    if (entry.path().extension() != ".sst") continue;
    std::fstream file(entry.path(), std::ios::in | std::ios::out | std::ios::binary);
    const auto flip = [&](std::streamoff at) {
      const auto byte = static_cast<char>(file.seekg(at).get() ^ 1);
      file.seekp(at).put(byte).flush();
    };
    // The last kilobytes describe the table, and were read when it was opened.
    for (std::streamoff at = 0; at + 3000 < static_cast<std::streamoff>(entry.file_size());
         at += 700, ++damaged) {
      flip(at);
      EXPECT_FALSE(Verify(graph(), caller_).value().equal()) << at;
      flip(at);
    }
  }
  EXPECT_GT(damaged, 10);
  EXPECT_TRUE(Verify(graph(), caller_).value().equal());
}

TEST_F(StorageTest, ADamagedSnapshotIsRebuiltFromTheEdges) {
  config_.snapshot_every = 2;
  Create();
  ASSERT_TRUE(Apply(MakeBatch(Block(5, 5))).ok());
  ASSERT_TRUE(Apply(MakeBatch({}, Block(1, 1))).ok());
  ASSERT_TRUE(Apply(MakeBatch(Block(1, 2, "x"))).ok());
  Tamper([](Database& database, GraphStore) { DamagePiece(database, 't', /*missing=*/false); });
  ASSERT_TRUE(Open().ok());
  ExpectState(3, 26, 3);
  EXPECT_EQ(graph().ViewAt(1, caller_).value().graph.Count({}, {}).value().count, 1U);
}

TEST_F(StorageTest, LostPartsWithoutASnapshotCutTheHistoryAndKeepTheEdges) {
  config_.snapshot_every = 3;
  Create();
  for (const char* name : {"a", "b", "c"}) ASSERT_TRUE(Apply(MakeBatch(Block(1, 1, name))).ok());
  // The first snapshot is on the disk before the second begins.
  for (int i = 0; i < 3; ++i) ASSERT_TRUE(Apply({}).ok());
  ASSERT_TRUE(Apply(MakeBatch(test::Crown(11))).ok());
  Tamper([](Database& database, GraphStore store) {
    ASSERT_TRUE(store.ReadStep(7).value().record.without_wal());
    Database::WriteSet writes(database);
    for (auto& key : Keys(database, Column::kBulk, 'p')) writes.Delete(Column::kBulk, key);
    DamagePiece(database, 't', /*missing=*/true);
    ASSERT_TRUE(writes.Commit().ok());
  });
  ASSERT_TRUE(Open().ok());
  EXPECT_TRUE(absl::IsOutOfRange(graph().feed().history().CheckCursor(6, /*of_steps=*/true)));
  EXPECT_EQ(graph().ViewAt(2, caller_).value().graph.graph().edges(), 2U);
  ExpectState(7, 3 + 110, 3 + 2046);
}

TEST_F(StorageTest, AGapInTheEdgeLogRefusesToStart) {
  Create();
  for (const auto& batch :
       {MakeBatch(Block(1, 1, "a")), MakeBatch(Block(1, 1, "b"), Block(1, 1, "a"))}) {
    ASSERT_TRUE(Apply(batch).ok());
  }
  Tamper([](Database& database, GraphStore) {
    Database::WriteSet writes(database);
    writes.Delete(Column::kRecords, Keys(database, Column::kRecords, 'l').at(1));
    ASSERT_TRUE(writes.Commit().ok());
  });
  EXPECT_THAT(MessageOf(Open()), HasSubstr("the edge log lacks revision 2"));
}

TEST_F(StorageTest, ADamagedOrMissingPieceOfTheCheckpointRefusesToStart) {
  config_.snapshot_every = 1;
  Create();
  ASSERT_TRUE(Apply(MakeBatch(Block(2, 2))).ok());
  ASSERT_TRUE(Apply({}).ok());
  for (const bool missing : {false, true}) {
    Tamper([missing](Database& database, GraphStore) { DamagePiece(database, 'k', missing); });
    EXPECT_THAT(MessageOf(Open()), HasSubstr(missing ? "piece is missing" : "a checksum differs"));
  }
}

TEST_F(StorageTest, AnUnfinishedCheckpointNeverCountsAndIsDeleted) {
  Create();
  Tamper([](Database& database, GraphStore store) {
    const auto engine = Engine::Create({}, {}).value();
    const std::string name(3 << 20, 'x');
    ASSERT_TRUE(engine->Load({{{name, "b"}}}).ok());
    SnapshotPolicy policy;
    ASSERT_TRUE(StageCheckpoint(store, *engine, policy, SteadyClock::now).ok());
    ASSERT_THAT(Keys(database, Column::kFiles, 'k'), testing::SizeIs(4));
  });
  ASSERT_TRUE(Open().ok());
  ASSERT_TRUE(Apply(MakeBatch(Block(1, 2))).ok());
  ExpectState(1, 2, 1);
  Tamper([](Database& database, GraphStore) {
    EXPECT_LE(Keys(database, Column::kFiles, 'k').size(), 1);
  });
}

// Reading the disk alone, at any distance from a checkpoint, gives the edges of a plain model.
TEST_F(StorageTest, TheCheckpointAndTheEdgeLogHoldTheEdgesAndTheirTimes) {
  config_.snapshot_every = 7;
  std::mt19937 random(1);
  for (const bool general : {false, true}) {
    for (const int window : {0, 60}) {
      ASSERT_TRUE(Open().ok());
      v1::GraphOptions options;
      if (general) options.set_kind(v1::GRAPH_KIND_GENERAL);
      options.set_window_seconds(window);
      ASSERT_TRUE(registry_->Create("g", options).ok());
      using Edges = std::map<std::pair<std::string, std::string>, Time>;
      Edges model;
      for (int now = 1; now <= 100; ++now) {
        v1::Batch batch;
        for (int i = 0; i < 4; ++i) {
          std::pair ends(std::to_string(random() % 12), std::to_string(random() % 12));
          v1::EdgeUpdate& update = *batch.add_updates();
          update.set_left(ends.first);
          update.set_right(ends.second);
          update.set_time(now);
          if (general && ends.second < ends.first) std::swap(ends.first, ends.second);
          model[ends] = window > 0 ? now * kSecond : kNoTime;
          if (random() % 2 == 0) update.set_operation(v1::OPERATION_DELETE);
          if (update.operation() == v1::OPERATION_DELETE ||
              (general && ends.first == ends.second)) {
            model.erase(ends);
          }
        }
        std::erase_if(model, [&](const auto& edge) {
          return window > 0 && edge.second <= (now - window) * kSecond;
        });
        ASSERT_TRUE(Apply(batch).ok());
        if (now % 25 == 0) {
          ASSERT_TRUE(Open().ok());
          ASSERT_TRUE(Verify(graph(), caller_).value().equal());
        }
        Edges stored;
        const auto note = [&](const EdgeUpdate& edge) {
          EXPECT_TRUE(stored.emplace(std::pair(edge.left, edge.right), edge.time).second);
          return absl::OkStatus();
        };
        ASSERT_TRUE(graph().store().ForEachEdge(graph().store().Pin().value(), note).ok());
        ASSERT_EQ(stored, model) << now;
      }
      ASSERT_TRUE(registry_->Drop("g", caller_).ok());
    }
  }
}

// RocksDB lists the write-ahead log's files after it has chosen the backup's tables.
TEST_F(StorageTest, ABackupNeverHasACheckpointWithoutItsPieces) {
  Create(env_.get());
  v1::LoadRequest request;
  for (int i = 0; i < 3000; ++i) {
    v1::EdgeUpdate& edge = *request.add_edges();
    edge.set_left(std::to_string(i) + std::string(1000, 'x'));
    edge.set_right("r");
  }
  const std::shared_ptr<Batch> load = Batch::ForLoad("").value();
  ASSERT_TRUE(load->AddEdges(request, config_).ok());
  std::future<Result> loaded;
  files_->before_listing = [&] {
    loaded = Submit(load);
    // The load gets as far as it can, however slow the machine is.
    EXPECT_TRUE(test::Eventually([&] {
      return registry_->database()->holds_up_a_file() ||
             loaded.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    }));
  };
  const std::string backup = registry_->Backup("b").value().path();
  EXPECT_EQ(loaded.get().status(), absl::OkStatus());
  EXPECT_EQ(CheckBackup(backup).status(), absl::OkStatus());
}

TEST_F(StorageTest, ANewerFormatRefusesToStart) {
  Create();
  Tamper([](Database& database, GraphStore) {
    Database::WriteSet writes(database);
    writes.Put(Column::kRecords, "format", "5");
    ASSERT_TRUE(writes.Commit().ok());
  });
  EXPECT_THAT(MessageOf(Open()), HasSubstr("format version \"5\""));
}

TEST_F(StorageTest, AWriteAheadLogDamagedInTheMiddleRefusesToStart) {
  Create();
  for (int i = 0; i < 50; ++i) ASSERT_TRUE(Apply(MakeBatch(Block(6, 6, std::to_string(i)))).ok());
  registry_.reset();
  for (const auto& entry : std::filesystem::directory_iterator(config_.data_dir + "/db")) {
    if (entry.path().extension() != ".log") continue;
    std::fstream file(entry.path(), std::ios::in | std::ios::out | std::ios::binary);
    file.seekp(1000) << "damage";
  }
  EXPECT_THAT(MessageOf(Open()), HasSubstr("is damaged"));
}

TEST_F(StorageTest, OldRecordsGoAndADropLeavesNone) {
  config_.snapshot_every = 10;
  config_.history_bytes = 1;
  config_.remembered_ids = 3;
  Create();
  for (int i = 0; i < 42; ++i) {
    const std::string name = std::to_string(i);
    ASSERT_TRUE(Apply(MakeBatch(Block(1, 1, name), Block(1, 1, std::to_string(i - 1)), name)).ok());
  }
  Tamper([](Database& database, GraphStore store) {
    EXPECT_EQ(Keys(database, Column::kFiles, 'k').size(), 1);
    EXPECT_EQ(Keys(database, Column::kRecords, 'u').size(), 1);
    EXPECT_EQ(Keys(database, Column::kRecords, 'v').size(), 1);
    EXPECT_EQ(Keys(database, Column::kRecords, 'h').size(), 1);
    EXPECT_EQ(Keys(database, Column::kBulk, 'p').size(),
              PartCount(store.ReadStep(42).value().record));
    EXPECT_EQ(Keys(database, Column::kRecords, 'r').size(), 3);
    const storage::SnapshotRecord snapshot = store.Read(kSnapshot).value().record();
    EXPECT_GE(snapshot.revision(), 40);
    EXPECT_EQ(Keys(database, Column::kRecords, 'l').size(), 42 - snapshot.revision());
    EXPECT_EQ(Keys(database, Column::kFiles, 't').size(), snapshot.pieces());
  });

  ASSERT_TRUE(Open().ok());
  ASSERT_TRUE(registry_->Drop("g", caller_).ok());
  ASSERT_TRUE(registry_->Create("g", {}).ok());
  Tamper([](Database& database, GraphStore) {
    // The new graph has only its first options.
    EXPECT_EQ(Keys(database, Column::kRecords, 0), Keys(database, Column::kRecords, 'v'));
    EXPECT_EQ(Keys(database, Column::kRecords, 'v').size(), 1);
    EXPECT_THAT(Keys(database, Column::kBulk, 0), testing::IsEmpty());
    ASSERT_TRUE(GraphStore::ReclaimDropped(database).ok());
    EXPECT_THAT(Keys(database, Column::kFiles, 0), testing::IsEmpty());
  });
}

TEST_F(StorageTest, ReclaimFreesBlobFilesThatOneValuePins) {
  const auto blob_bytes = [&] {
    uint64_t bytes = 0;
    for (const auto& file : std::filesystem::directory_iterator(config_.data_dir + "/db")) {
      std::error_code gone;
      const uint64_t size = file.file_size(gone);
      if (!gone && file.path().extension() == ".blob") bytes += size;
    }
    return bytes;
  };
  const std::string value(size_t{1} << 16, 'v');
  // Each opening flushes a file, and a few files start the compaction that finds the waste.
  for (int round = 0; round < 6; ++round) {
    const std::unique_ptr<Database> database = Database::Open(config_.data_dir).value();
    Database::WriteSet writes(*database);
    if (round == 0) writes.Put(Column::kBulk, "kept", value);
    for (int i = 0; i < 50; ++i)
      writes.Put(Column::kBulk, std::to_string(i), round == 0 ? value : "");
    ASSERT_TRUE(writes.Commit().ok());
  }
  const std::unique_ptr<Database> database = Database::Open(config_.data_dir).value();
  ASSERT_TRUE(database->Reclaim().ok());
  EXPECT_GT(blob_bytes(), 50 * value.size());
  ASSERT_TRUE(database->Reclaim(/*least_waste=*/value.size()).ok());
  EXPECT_LE(blob_bytes(), 2 * value.size());
  EXPECT_TRUE(database->Get(Column::kBulk, "kept").value() == value);
}

}  // namespace
}  // namespace biclique::server
