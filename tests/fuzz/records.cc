// Recovers graphs and reads their histories from damaged records.
#include <spdlog/spdlog.h>

#include <future>
#include <map>

#include "server/encoding/decoded_part.h"
#include "server/feed/history.h"
#include "server/graphs/recovery.h"
#include "server/graphs/registry.h"
#include "server/indexes/all.h"
#include "tests/fuzz/input.h"
#include "tests/support/process.h"

namespace biclique::fuzz {

namespace {

using server::Column;
using server::Database;
using server::GraphStore;

struct Record {
  Column column;
  std::string key;
  std::string value;
};

// A database with a snapshot, a log after it, a history and batch ids.
struct Sample {
  Sample() {
    spdlog::set_level(spdlog::level::off);
    server::Config config;
    config.data_dir = dir.Path("data");
    config.snapshot_every = 2;
    Fill(config);
    database = Database::Open(config.data_dir).value();
    for (const Column column : {Column::kRecords, Column::kBulk}) {
      Require(database
                  ->Scan(column, {"", "\xff"},
                         [&](std::string_view key, std::string_view value) {
                           records.push_back({column, std::string(key), std::string(value)});
                           return absl::OkStatus();
                         })
                  .ok());
    }
  }

  static void Fill(const server::Config& config) {
    server::Registry registry(config, server::AllIndexes());
    Require(registry.Open().ok());
    v1::GraphOptions options;
    for (const char* name : {"plain", "timed"}) {
      Require(registry.Create(name, options).ok());
      options.set_window_seconds(100);
      for (const std::string left : {"a", "b", "c"}) {
        v1::Batch batch;
        batch.set_id(left);
        v1::EdgeUpdate& update = *batch.add_updates();
        update.set_left(left);
        update.set_right("x");
        update.set_time(7);
        std::promise<void> done;
        Require(registry.Find(name)
                    .value()
                    ->Apply(server::Batch::ForApply(batch, config).value(),
                            std::make_shared<server::Caller>(),
                            [&](const auto&) { done.set_value(); })
                    .ok());
        done.get_future().wait();
      }
    }
  }

  test::TempDir dir;
  std::unique_ptr<Database> database;
  std::vector<Record> records;
};

void Rewind(const GraphStore& store, uint64_t revision, Engine& engine) {
  const auto undos = [&](auto undo) -> absl::Status {
    for (; revision > 0; --revision) {
      BICLIQUE_ASSIGN(const storage::UndoRecord record, store.ReadUndo(revision, /*whole=*/true));
      BICLIQUE_TRY(undo(record.undo()));
    }
    return absl::OkStatus();
  };
  engine.View().Freeze().Rewind(engine.options(), undos).IgnoreError();
}

void ReadEverything(Database& database) {
  auto graphs = GraphStore::List(database);
  if (!graphs.ok()) return;
  for (storage::GraphRecord& graph : *graphs) {
    const GraphStore store(database, graph);
    store.ReadRequests().IgnoreError();
    const auto recovered = server::Recover(store, graph, {}, {});
    if (recovered.ok()) Require(recovered->engine->stats().edges == graph.info().edges());
    if (recovered.ok()) Rewind(store, graph.info().revision(), *recovered->engine);
    server::DecodedPart decoded;
    const server::History history(store, graph);
    for (uint64_t revision = 1; revision <= 3; ++revision) {
      const auto step = history.StepOf(revision).value_or(server::ListingStep{revision});
      if (const auto part = history.ReadPart(step, 0); part.ok() && decoded.Open(*part).ok())
        decoded.ReadGroups().IgnoreError();
    }
  }
}

void Run(Input input) {
  static const Sample& sample = *new Sample;
  std::map<const Record*, std::string> damaged;
  while (!input.empty()) {
    const Record& record = sample.records[input.Byte() % sample.records.size()];
    input.Damage(damaged.try_emplace(&record, record.value).first->second);
  }
  Database::WriteSet writes(*sample.database);
  for (const auto& [record, value] : damaged) writes.Put(record->column, record->key, value);
  Require(writes.Stage().ok());
  ReadEverything(*sample.database);
  for (const auto& [record, value] : damaged)
    writes.Put(record->column, record->key, record->value);
  Require(writes.Stage().ok());
}

}  // namespace

}  // namespace biclique::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  biclique::fuzz::Run({data, size});
  return 0;
}
