// All graphs of the daemon, by name.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/base/mutex.h"
#include "server/config.h"
#include "server/graphs/hosted_graph.h"
#include "server/storage/database.h"

namespace biclique::server {

// Answers UNAVAILABLE before Open has succeeded and after Close. Thread-safe.
class Registry {
 public:
  Registry(Config config, ServedIndexes indexes, TimeSource clock = SteadyClock::now);
  // No graph that it handed out may still be held.
  ~Registry();

  // Opens the data folder and recovers every graph, unless `interrupt` returns an error first.
  // A folder of an earlier format is upgraded only after that, and once `admit` has passed.
  absl::Status Open(std::function<absl::Status()> interrupt = {}, rocksdb::Env* env = nullptr,
                    const std::function<absl::Status(Database&)>& admit = {});
  // Ends all calls and watches with UNAVAILABLE.
  void Close();

  absl::StatusOr<v1::GraphInfo> Create(const std::string& name, const v1::GraphOptions& options);
  // The two halves of Create. Only the first heeds the limits, or draws random numbers.
  absl::StatusOr<storage::GraphRecord> Plan(const std::string& name,
                                            const v1::GraphOptions& options) const;
  absl::StatusOr<v1::GraphInfo> Create(const storage::GraphRecord& record);
  absl::Status Drop(const std::string& name, const Caller& caller);
  absl::StatusOr<std::shared_ptr<HostedGraph>> Find(const std::string& name) const;
  absl::StatusOr<std::vector<v1::GraphInfo>> List() const;

  // Empty unless open.
  std::vector<std::shared_ptr<HostedGraph>> All() const;
  // Null unless open.
  Database* database() const;

  // An empty name takes the time.
  absl::StatusOr<v1::BackupResponse> Backup(std::string name);

  const Config& config() const { return config_; }
  Scheduler& scheduler() { return scheduler_; }

 private:
  absl::Status Host(storage::GraphRecord& record, Recovered recovered);
  absl::StatusOr<v1::GraphInfo> Establish(storage::GraphRecord record) HOLDING(create_mutex_);
  void Add(GraphStore store, const storage::GraphRecord& record, Recovered recovered);
  absl::Status available() const;

  const Config config_;
  const ServedIndexes indexes_;
  Scheduler scheduler_;
  std::unique_ptr<Database> database_;

  Mutex create_mutex_;  // Held over a sync, so look-ups do not take it.
  Mutex backup_mutex_;
  mutable Mutex mutex_;
  absl::Status available_ ABSL_GUARDED_BY(mutex_);
  std::map<std::string, std::shared_ptr<HostedGraph>> graphs_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace biclique::server
