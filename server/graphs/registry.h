// All graphs of the daemon, by name.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/config.h"
#include "server/graphs/hosted_graph.h"
#include "server/storage/database.h"

namespace biclique::server {

// Answers UNAVAILABLE before Open has succeeded and after Close. Thread-safe.
class Registry {
 public:
  explicit Registry(Config config);
  // No graph that it handed out may still be held.
  ~Registry();

  // Opens the data folder and recovers every graph, unless `interrupt` returns an error first.
  absl::Status Open(std::function<absl::Status()> interrupt = {}, rocksdb::Env* env = nullptr);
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

 private:
  absl::Status Host(storage::GraphRecord& record, const Execution& execution);
  absl::StatusOr<v1::GraphInfo> Establish(storage::GraphRecord record);
  absl::Status available() const;

  const Config config_;
  std::unique_ptr<Database> database_;

  std::mutex create_mutex_;  // Held over a sync, so look-ups do not take it.
  std::mutex backup_mutex_;
  mutable std::mutex mutex_;
  absl::Status available_;
  std::map<std::string, std::shared_ptr<HostedGraph>> graphs_;
};

}  // namespace biclique::server
