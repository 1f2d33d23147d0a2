#include "server/storage/database.h"

#include <rocksdb/db.h>
#include <rocksdb/env.h>
#include <rocksdb/listener.h>
#include <rocksdb/utilities/checkpoint.h>
#include <rocksdb/write_batch.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "server/base/status.h"
#include "server/base/text.h"

namespace biclique::server {
namespace {

constexpr size_t kMiB = size_t{1} << 20;
constexpr std::string_view kFormatKey = "format";

// RocksDB's own log is a file beside the data, and on a full disk its writer aborts the process.
class ForwardedLog final : public rocksdb::Logger {
 public:
  using Logger::Logv;
  void Logv(const char* format, va_list arguments) override {
    Logv(rocksdb::INFO_LEVEL, format, arguments);
  }
  void Logv(rocksdb::InfoLogLevel level, const char* format, va_list arguments) override {
    if (level < rocksdb::WARN_LEVEL || level == rocksdb::HEADER_LEVEL) return;
    std::array<char, 512> text = {};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    spdlog::log(level == rocksdb::WARN_LEVEL ? spdlog::level::debug : spdlog::level::err,
                "RocksDB: {}", text.data());
  }
};

// After a failed write the database must stay as it is until a restart.
class NoResuming final : public rocksdb::EventListener {
 public:
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason, rocksdb::Status,
                            bool* resume) override {
    *resume = false;
  }
};

rocksdb::DBOptions DatabaseOptions(rocksdb::Env* env) {
  rocksdb::DBOptions options;
  if (env != nullptr) options.env = env;
  options.create_if_missing = true;
  options.create_missing_column_families = true;
  // The default would open a log that is damaged in the middle, and drop the commits after that.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords;
  options.max_total_wal_size = 256 * kMiB;
  options.max_open_files = 512;
  options.max_manifest_file_size = 16 * kMiB;
  options.info_log = std::make_shared<ForwardedLog>();
  options.listeners.push_back(std::make_shared<NoResuming>());
  options.max_bgerror_resume_count = 0;
  options.stats_dump_period_sec = 0;
  options.db_host_id.clear();
  // Spinning for the write lock takes cores from the search.
  options.enable_write_thread_adaptive_yield = false;
  return options;
}

std::vector<rocksdb::ColumnFamilyDescriptor> Columns() {
  rocksdb::ColumnFamilyOptions records;
  records.write_buffer_size = 16 * kMiB;
  records.compression = rocksdb::kLZ4Compression;
  records.level_compaction_dynamic_level_bytes = true;

  // Large values go to blob files, which compaction does not rewrite.
  rocksdb::ColumnFamilyOptions bulk;
  bulk.write_buffer_size = 24 * kMiB;
  bulk.max_write_buffer_number = 3;
  bulk.compression = rocksdb::kNoCompression;
  bulk.level_compaction_dynamic_level_bytes = true;
  bulk.enable_blob_files = true;
  bulk.min_blob_size = 1024;
  return {{rocksdb::kDefaultColumnFamilyName, records}, {"bulk", bulk}};
}

absl::Status OpenError(const std::string& folder, const rocksdb::Status& status) {
  const std::string cause = status.ToString();
  if (status.IsIOError() && (cause.find("While lock file") != std::string::npos ||
                             cause.find("lock hold by") != std::string::npos)) {
    return Error(Code::kFailedPrecondition,
                 "the data folder {} is locked by another bicliqued; stop that one, or choose "
                 "another folder with --data-dir",
                 folder);
  }
  if (status.IsCorruption()) {
    return Error(Code::kDataLoss, "the data folder {} is damaged ({}); restore it from a backup",
                 folder, cause);
  }
  return Error(Code::kFailedPrecondition, "cannot open the data folder {}: {}", folder, cause);
}

absl::Status ReadError(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsNotFound()) return absl::NotFoundError("a stored record is missing");
  return Error(status.IsCorruption() ? Code::kDataLoss : Code::kInternal,
               "cannot read the data folder: {}", status.ToString());
}

absl::Status FromRocks(const rocksdb::Status& status) {
  return status.ok() ? absl::OkStatus() : absl::InternalError(status.ToString());
}

}  // namespace

Database::WriteSet::WriteSet(Database& database, size_t expected_bytes)
    : database_(database), batch_(std::make_unique<rocksdb::WriteBatch>(expected_bytes)) {}

Database::WriteSet::~WriteSet() = default;

void Database::WriteSet::Put(Column column, std::string_view key, std::string_view value) {
  status_.Update(FromRocks(batch_->Put(database_.Handle(column), key, value)));
}

void Database::WriteSet::Delete(Column column, std::string_view key) {
  status_.Update(FromRocks(batch_->Delete(database_.Handle(column), key)));
}

void Database::WriteSet::Delete(Column column, const KeyRange& range) {
  status_.Update(FromRocks(batch_->DeleteRange(database_.Handle(column), range.begin, range.end)));
}

size_t Database::WriteSet::bytes() const { return batch_->GetDataSize(); }

absl::Status Database::WriteSet::Write(bool sync) {
  BICLIQUE_TRY(database_.writable());
  if (status_.ok()) {
    rocksdb::WriteOptions options;
    options.sync = sync;
    status_ = FromRocks(database_.db_->Write(options, batch_.get()));
  }
  batch_->Clear();
  if (status_.ok()) return status_;

  const std::string cause = MessageOf(status_);
  spdlog::error("a write to the data folder failed, so all writes are refused from now: {}", cause);
  const std::lock_guard lock(database_.mutex_);
  database_.writable_ = Error(Code::kInternal,
                              "writes are refused since one failed ({}); repair the disk or free "
                              "space on it, then restart bicliqued",
                              cause);
  return Error(Code::kInternal,
               "the write failed and its outcome is unknown ({}); repair the disk or free space "
               "on it, restart bicliqued, then retry with the same batch id",
               cause);
}

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const std::string& folder,
                                                         rocksdb::Env* env) {
  namespace fs = std::filesystem;
  std::error_code error;
  const std::string path = fs::path(folder) / "db";
  if (fs::create_directories(path, error)) fs::permissions(path, fs::perms::owner_all, error);
  if (error) {
    return Error(Code::kFailedPrecondition,
                 "cannot create the data folder {}: {}; choose another with --data-dir", folder,
                 error.message());
  }

  // Columns of a later format are opened too, so that its version can be read and reported.
  const rocksdb::DBOptions options = DatabaseOptions(env);
  std::vector<rocksdb::ColumnFamilyDescriptor> columns = Columns();
  std::vector<std::string> present;
  rocksdb::DB::ListColumnFamilies(options, path, &present).PermitUncheckedError();
  for (const std::string& name : present) {
    if (std::ranges::none_of(columns, [&](const auto& column) { return column.name == name; })) {
      columns.emplace_back(name, rocksdb::ColumnFamilyOptions());
    }
  }

  std::unique_ptr<Database> database(new Database);
  rocksdb::DB* db = nullptr;
  const rocksdb::Status opened =
      rocksdb::DB::Open(options, path, columns, &database->handles_, &db);
  if (!opened.ok()) return OpenError(folder, opened);
  database->db_.reset(db);
  BICLIQUE_TRY(database->CheckFormat(folder));
  return database;
}

Database::~Database() {
  if (db_ == nullptr) return;
  for (rocksdb::ColumnFamilyHandle* handle : handles_) {
    db_->DestroyColumnFamilyHandle(handle).PermitUncheckedError();
  }
}

absl::Status Database::CheckFormat(const std::string& folder) {
  const std::string ours = std::to_string(kFormatVersion);
  const absl::StatusOr<std::string> stored = Get(Column::kRecords, kFormatKey);
  if (stored.ok()) {
    if (*stored == ours) return absl::OkStatus();
    // Version 2 only adds to version 1.
    if (*stored != "1") {
      return Error(Code::kFailedPrecondition,
                   "the data folder {} has format version {}, and this bicliqued reads only up to "
                   "version {}; use a newer bicliqued",
                   folder, Quote(*stored), ours);
    }
    spdlog::info("upgrading the data folder from format version {} to {}", *stored, ours);
  } else {
    if (!absl::IsNotFound(stored.status())) return stored.status();
    BICLIQUE_TRY(Scan(Column::kRecords, {"", "\xff"}, [&](std::string_view, std::string_view) {
      return Error(Code::kFailedPrecondition,
                   "the folder {} holds a database that is not bicliqued's; choose another with "
                   "--data-dir",
                   folder);
    }));
  }
  WriteSet writes(*this);
  writes.Put(Column::kRecords, kFormatKey, ours);
  return writes.Commit();
}

Database::Pin Database::PinState() const {
  return {db_->GetSnapshot(), [this](const rocksdb::Snapshot* pin) { db_->ReleaseSnapshot(pin); }};
}

absl::StatusOr<std::string> Database::Get(Column column, std::string_view key,
                                          const Pin& pin) const {
  rocksdb::ReadOptions options;
  options.snapshot = pin.get();
  std::string value;
  BICLIQUE_TRY(ReadError(db_->Get(options, Handle(column), key, &value)));
  return value;
}

absl::Status Database::Scan(
    Column column, const KeyRange& range,
    absl::FunctionRef<absl::Status(std::string_view, std::string_view)> visit,
    const Pin& pin) const {
  const rocksdb::Slice end(range.end);
  rocksdb::ReadOptions options;
  options.iterate_upper_bound = &end;
  options.fill_cache = false;
  options.snapshot = pin.get();
  const std::unique_ptr<rocksdb::Iterator> entry(db_->NewIterator(options, Handle(column)));
  for (entry->Seek(range.begin); entry->Valid(); entry->Next()) {
    BICLIQUE_TRY(visit(entry->key().ToStringView(), entry->value().ToStringView()));
  }
  return ReadError(entry->status());
}

absl::Status Database::writable() const {
  const std::lock_guard lock(mutex_);
  return writable_;
}

absl::Status Database::Checkpoint(const std::string& path) {
  BICLIQUE_TRY(writable());
  rocksdb::Checkpoint* created = nullptr;
  BICLIQUE_TRY(FromRocks(rocksdb::Checkpoint::Create(db_.get(), &created)));
  const std::unique_ptr<rocksdb::Checkpoint> checkpoint(created);
  return FromRocks(checkpoint->CreateCheckpoint(path));
}

uint64_t Database::DiskBytes() const {
  uint64_t tables = 0;
  uint64_t blobs = 0;
  db_->GetAggregatedIntProperty(rocksdb::DB::Properties::kTotalSstFilesSize, &tables);
  db_->GetAggregatedIntProperty(rocksdb::DB::Properties::kTotalBlobFileSize, &blobs);
  return tables + blobs;
}

void Database::Reclaim(uint64_t least_waste) {
  // A blob file goes when its last value does, so a few values of a quiet graph can pin many files.
  uint64_t total = 0;
  uint64_t garbage = 0;
  rocksdb::ColumnFamilyHandle* bulk = Handle(Column::kBulk);
  db_->GetIntProperty(bulk, rocksdb::DB::Properties::kLiveBlobFileSize, &total);
  db_->GetIntProperty(bulk, rocksdb::DB::Properties::kLiveBlobFileGarbageSize, &garbage);
  if (garbage < least_waste || garbage < total / 2) return;

  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  options.blob_garbage_collection_policy = rocksdb::BlobGarbageCollectionPolicy::kForce;
  options.blob_garbage_collection_age_cutoff = 1;
  const rocksdb::Status status = db_->CompactRange(options, bulk, nullptr, nullptr);
  if (!status.ok()) spdlog::warn("could not reclaim disk space: {}", status.ToString());
}

}  // namespace biclique::server
