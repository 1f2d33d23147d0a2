#include "server/graphs/registry.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "server/base/convert.h"
#include "server/base/memory.h"
#include "server/base/status.h"
#include "server/graphs/recovery.h"
#include "server/storage/backup.h"
#include "server/storage/data_folder.h"
#include "server/storage/replica_record.h"
#include "server/storage/upgrade.h"
#include "server/writing/checkpointer.h"
#include "server/writing/graph_record.h"

namespace biclique::server {
namespace {

constexpr size_t kMaxGraphNameBytes = 128;

absl::Status CheckName(const char* what, const std::string& name) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '.' || c == '-';
  };
  const char* fault = name.empty()                          ? "is empty"
                      : name.size() > kMaxGraphNameBytes    ? "is too long"
                      : !std::ranges::all_of(name, allowed) ? "has a character that is not allowed"
                                                            : nullptr;
  if (fault == nullptr) return absl::OkStatus();
  return Error(Code::kInvalidArgument,
               "the {} name {} {}; use 1 to {} letters, digits, '_', '.' and '-'", what,
               Quote(name), fault, kMaxGraphNameBytes);
}

std::string RandomBytes() {
  const Secret bytes = RandomSecret();
  return {bytes.begin(), bytes.end()};
}

storage::GraphRecord NewRecord(const std::string& name, const GraphOptions& options) {
  uint64_t key = 0;
  std::memcpy(&key, RandomBytes().data(), sizeof(key));
  storage::GraphRecord record;
  record.set_key(key);
  record.set_secret(RandomBytes());
  record.mutable_info()->set_name(name);
  record.mutable_info()->set_history_id(NewHistoryId());
  *record.mutable_info()->mutable_options() = ToProto(options);
  return record;
}

// A folder that is written both with and without its topic would part from the other replicas.
absl::Status CheckRole(const Config& config, const Database& database, size_t graphs) {
  if (!config.restore_from.empty() || config.accept_loss) return absl::OkStatus();
  BICLIQUE_ASSIGN(const auto replica, ReadReplica(database));
  if (replica && config.replication_topic.empty()) {
    return Error(Code::kFailedPrecondition,
                 "the data folder {} belongs to a replica of the topic {}; give --log-brokers and "
                 "--log-topic, or run bicliqued once with --leave-log to make it a single daemon's",
                 config.data_dir, replica->topic());
  }
  if (replica || config.replication_topic.empty() || graphs == 0) return absl::OkStatus();
  return Error(
      Code::kFailedPrecondition,
      "the data folder {} holds a single daemon's graphs, which do not belong to the topic "
      "{}; start the replica on an empty folder, and move them in with `biclique export` "
      "and `biclique load`",
      config.data_dir, config.replication_topic);
}

}  // namespace

Registry::Registry(Config config, ServedIndexes indexes, TimeSource clock)
    : config_(std::move(config)),
      indexes_(indexes),
      // All the tasks of one graph can run at once.
      scheduler_(std::max<size_t>(indexes.size(), config_.threads), std::move(clock)),
      available_(absl::UnavailableError("bicliqued is still loading its graphs; retry shortly")) {}

Registry::~Registry() { Close(); }

absl::Status Registry::Open(std::function<absl::Status()> interrupt, rocksdb::Env* env,
                            const std::function<absl::Status(Database&)>& admit) {
  BICLIQUE_ASSIGN(database_, OpenDataFolder(config_.data_dir, env));
  auto records = GraphStore::List(*database_);
  BICLIQUE_TRY(DamagedFolder(config_.data_dir, records.status()));
  BICLIQUE_TRY(CheckRole(config_, *database_, records->size()));
  const Execution execution{config_.threads, std::move(interrupt)};
  const auto about = [&](const storage::GraphRecord& record, const absl::Status& status) {
    if (status.ok()) return status;
    return DamagedFolder(config_.data_dir, Error(status.code(), "cannot recover the graph {}: {}",
                                                 Quote(record.info().name()), MessageOf(status)));
  };
  std::vector<Recovered> recovered;
  for (storage::GraphRecord& record : *records) {
    absl::StatusOr<Recovered> one =
        Recover({*database_, record}, record, config_.budget, execution);
    BICLIQUE_TRY(about(record, one.status()));
    recovered.push_back(*std::move(one));
  }
  if (admit) BICLIQUE_TRY(admit(*database_));
  BICLIQUE_TRY(database_->RaiseFormat());
  for (size_t i = 0; i < recovered.size(); ++i) {
    BICLIQUE_TRY(about((*records)[i], Host((*records)[i], std::move(recovered[i]))));
  }
  const Lock lock(mutex_);
  available_ = absl::OkStatus();
  return absl::OkStatus();
}

absl::Status Registry::Host(storage::GraphRecord& record, Recovered recovered) {
  BICLIQUE_TRY(UpgradeGraph(*database_, record));
  GraphStore store(*database_, record);
  for (const ServedIndex* index : indexes_)
    BICLIQUE_TRY(index->Restore(store, record, *recovered.engine));
  if (recovered.rebuilt) BICLIQUE_TRY(store.DiscardSnapshot());
  BICLIQUE_TRY(store.DiscardStaged(record));
  if (!record.has_past()) {
    // Only the last write counts, so after a kill this starts again from the earlier format.
    BICLIQUE_ASSIGN(
        const StagedCheckpoint checkpoint,
        StageCheckpoint(store, *recovered.engine, recovered.snapshots, scheduler_.clock()));
    Database::WriteSet writes(*database_);
    BICLIQUE_TRY(store.ReplaceEdges(checkpoint, record, writes));
  }
  Add(store, record, std::move(recovered));
  return absl::OkStatus();
}

void Registry::Add(GraphStore store, const storage::GraphRecord& record, Recovered recovered) {
  auto graph = std::make_shared<HostedGraph>(config_, scheduler_, indexes_, store, record,
                                             std::move(recovered));
  const Lock lock(mutex_);
  graphs_[record.info().name()] = std::move(graph);
}

void Registry::Close() {
  const absl::Status status = absl::UnavailableError("bicliqued is shutting down");
  const Lock no_creation(create_mutex_);
  Lock lock(mutex_);
  available_ = status;
  const auto graphs = std::exchange(graphs_, {});
  lock.unlock();
  for (const auto& [name, graph] : graphs) graph->Refuse(status);
  for (const auto& [name, graph] : graphs) graph->Close(status);
}

absl::StatusOr<v1::GraphInfo> Registry::Create(const std::string& name,
                                               const v1::GraphOptions& options) {
  const Lock creating(create_mutex_);
  BICLIQUE_ASSIGN(const storage::GraphRecord record, Plan(name, options));
  return Establish(record);
}

absl::StatusOr<v1::GraphInfo> Registry::Create(const storage::GraphRecord& record) {
  const Lock creating(create_mutex_);
  return Establish(record);
}

absl::StatusOr<storage::GraphRecord> Registry::Plan(const std::string& name,
                                                    const v1::GraphOptions& options) const {
  absl::Status found = Find(name).status();
  if (!found.ok()) {
    if (!absl::IsNotFound(found)) return found;
    if (All().size() >= config_.max_graphs) {
      return Error(Code::kResourceExhausted,
                   "the daemon holds its limit of {} graphs; drop one, or raise --max-graphs",
                   config_.max_graphs);
    }
    BICLIQUE_TRY(CheckMemory(config_.max_memory));
  }
  BICLIQUE_ASSIGN(const GraphOptions resolved, Resolved(options));
  return NewRecord(name, resolved);
}

absl::StatusOr<v1::GraphInfo> Registry::Establish(storage::GraphRecord record) {
  const std::string& name = record.info().name();
  absl::Status found = Find(name).status();
  if (found.ok()) {
    return Error(Code::kAlreadyExists,
                 "the graph {} already exists; choose another name, or drop it first", Quote(name));
  }
  if (!absl::IsNotFound(found)) return found;
  BICLIQUE_ASSIGN(std::unique_ptr<Engine> engine, EmptyEngine(record));
  DescribeState(engine->View(), record);
  GraphStore store(*database_, record);
  BICLIQUE_TRY(store.Create(record));
  Add(store, record, {std::move(engine)});
  spdlog::info("graph {}: created", name);
  return record.info();
}

absl::Status Registry::Drop(const std::string& name, const Caller& caller) {
  BICLIQUE_ASSIGN(const std::shared_ptr<HostedGraph> graph, Find(name));
  BICLIQUE_TRY(graph->Drop(caller));
  spdlog::info("graph {}: dropped", name);
  const Lock lock(mutex_);
  graphs_.erase(name);
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<HostedGraph>> Registry::Find(const std::string& name) const {
  BICLIQUE_TRY(CheckName("graph", name));
  const Lock lock(mutex_);
  BICLIQUE_TRY(available_);
  const auto found = graphs_.find(name);
  if (found == graphs_.end()) {
    return Error(Code::kNotFound, "unknown graph {}; check the name, or create it first",
                 Quote(name));
  }
  return found->second;
}

absl::StatusOr<std::vector<v1::GraphInfo>> Registry::List() const {
  const Lock lock(mutex_);
  BICLIQUE_TRY(available_);
  std::vector<v1::GraphInfo> infos;
  infos.reserve(graphs_.size());
  for (const auto& [name, graph] : graphs_) infos.push_back(graph->state()->info());
  return infos;
}

std::vector<std::shared_ptr<HostedGraph>> Registry::All() const {
  const Lock lock(mutex_);
  std::vector<std::shared_ptr<HostedGraph>> graphs;
  if (!available_.ok()) return graphs;
  for (const auto& [name, graph] : graphs_) graphs.push_back(graph);
  return graphs;
}

absl::Status Registry::available() const {
  const Lock lock(mutex_);
  return available_;
}

Database* Registry::database() const { return available().ok() ? database_.get() : nullptr; }

absl::StatusOr<v1::BackupResponse> Registry::Backup(std::string name) {
  const Lock one_at_a_time(backup_mutex_);
  if (name.empty())
    name = absl::FormatTime("%Y-%m-%dT%H-%M-%E3SZ", absl::Now(), absl::UTCTimeZone());
  BICLIQUE_TRY(CheckName("backup", name));
  if (name.starts_with('.')) {
    return Error(Code::kInvalidArgument, "the backup name {} starts with '.'; choose another",
                 Quote(name));
  }
  BICLIQUE_TRY(available());
  namespace fs = std::filesystem;
  const fs::path folder = config_.backup_dir.empty() ? fs::path(config_.data_dir) / "backups"
                                                     : fs::path(config_.backup_dir);
  v1::BackupResponse response;
  response.set_path(fs::absolute(folder / name).lexically_normal());
  BICLIQUE_ASSIGN(const uint64_t bytes, WriteBackup(*database_, response.path()));
  response.set_bytes(bytes);
  spdlog::info("wrote the backup {}", response.path());
  return response;
}

}  // namespace biclique::server
