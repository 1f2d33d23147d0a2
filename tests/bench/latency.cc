// Times single inserts from their sending to a subscriber's receipt, in turn with the two things
// that any such daemon must do: a synced RocksDB write, and an RPC.
#include <rocksdb/db.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "client/client.h"
#include "client/formats/reader.h"
#include "core/base/status_macros.h"
#include "server/compat/rocksdb.h"
#include "tests/bench/exit.h"
#include "tests/bench/quantile.h"

namespace biclique {
namespace {

using bench::Quantile;
using Clock = std::chrono::steady_clock;

struct Receipts final : client::Watcher {
  absl::Status OnStart(const client::Cursor&) override { return OnCommit({}); }
  absl::Status OnCommit(const client::Commit&) override {
    const std::lock_guard lock(mutex);
    last = Clock::now();
    fresh = true;
    arrived.notify_one();
    return absl::OkStatus();
  }
  absl::Status Await() {
    std::unique_lock lock(mutex);
    const bool got = arrived.wait_for(lock, std::chrono::minutes(1),
                                      [this] { return std::exchange(fresh, false); });
    return got ? absl::OkStatus() : absl::DeadlineExceededError("the subscriber got nothing");
  }

  Clock::time_point last;
  bool fresh = false;
  std::mutex mutex;
  std::condition_variable arrived;
};

absl::Status Run(int argc, char** argv) {
  if (argc != 5)
    return absl::InvalidArgumentError("usage: bench_latency HOST:PORT GRAPH UPDATES NEW_FOLDER");
  const auto input = formats::ReadAll(argv[3], {.header = false});
  BICLIQUE_TRY(input.status());
  rocksdb::Options options;
  options.create_if_missing = true;
  std::unique_ptr<rocksdb::DB> database;
  const auto open = [&](auto* db) { return rocksdb::DB::Open(options, argv[4], db); };
  if (input->size() == 0 || !server::OpenInto(database, open).ok())
    return absl::InternalError("cannot start");
  rocksdb::WriteOptions synced;
  synced.sync = true;

  const client::Client writer({.address = argv[1]});
  Receipts receipts;
  const std::jthread subscriber([&](const std::stop_token& stop) {
    client::Client({.address = argv[1]}).Watch(argv[2], {}, receipts, {.stop = stop}).IgnoreError();
  });
  BICLIQUE_TRY(receipts.Await());

  std::vector<Clock::duration> batches;
  std::vector<Clock::duration> writes;
  std::vector<Clock::duration> calls;
  for (const EdgeUpdate& update : input->updates()) {
    Clock::time_point start = Clock::now();
    BICLIQUE_TRY(writer.Apply(argv[2], {&update, 1}).status());
    BICLIQUE_TRY(receipts.Await());
    batches.push_back(receipts.last - start);

    start = Clock::now();
    if (!database->Put(synced, update.left, update.right).ok())
      return absl::InternalError("cannot write");
    writes.push_back(Clock::now() - start);

    start = Clock::now();
    BICLIQUE_TRY(writer.DescribeGraph(argv[2]).status());
    calls.push_back(Clock::now() - start);
  }
  absl::PrintF("{\"median\":%g,\"p99\":%g,\"write\":%g,\"call\":%g}\n", Quantile(batches, 0.5),
               Quantile(batches, 0.99), Quantile(writes, 0.5), Quantile(calls, 0.5));
  return absl::OkStatus();
}

}  // namespace
}  // namespace biclique

int main(int argc, char** argv) { return biclique::bench::Exit(biclique::Run(argc, argv)); }
