#include "server/storage/rocks.h"

#include <rocksdb/env.h>
#include <rocksdb/file_system.h>
#include <rocksdb/listener.h>
#include <rocksdb/table.h>
#include <rocksdb/version.h>
#include <spdlog/spdlog.h>

#include <array>
#include <charconv>
#include <cstdio>

#include "server/base/status.h"

namespace biclique::server {
namespace {

constexpr size_t kMiB = size_t{1} << 20;
// The last format of tables that Debian 12's RocksDB reads. Later versions default to later ones.
constexpr unsigned kTableFormat = 5;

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

class ErrorPolicy final : public rocksdb::EventListener {
 public:
  // A compaction that finds the disk full has changed nothing, and is simply tried again. RocksDB
  // would keep the error, and fail a write with it long after there is room again.
  void OnBackgroundError(rocksdb::BackgroundErrorReason reason, rocksdb::Status* error) override {
    if (reason != rocksdb::BackgroundErrorReason::kCompaction || !error->IsNoSpace()) return;
    spdlog::warn("the disk is too full for a compaction; free some space on it");
    *error = rocksdb::Status::OK();
  }

  // After a failed write the database must stay as it is until a restart.
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason, rocksdb::Status,
                            bool* resume) override {
    *resume = false;
  }
};

// RocksDB deletes a table whose ingestion has failed. If only the manifest's sync failed, the
// manifest names that table, and the database would never open again. So the table stays, and the
// next start deletes it if it has no use.
class CautiousFiles final : public rocksdb::FileSystemWrapper {
 public:
  static inline thread_local bool ingesting = false;

  CautiousFiles() : FileSystemWrapper(FileSystem::Default()) {}
  const char* Name() const override { return "CautiousFiles"; }
  rocksdb::IOStatus DeleteFile(const std::string& path, const rocksdb::IOOptions& options,
                               rocksdb::IODebugContext* debug) override {
    if (ingesting && path.ends_with(".sst")) return rocksdb::IOStatus::OK();
    return target()->DeleteFile(path, options, debug);
  }
};

bool IsDamage(const rocksdb::Status& status) {
  return status.IsCorruption() || status.IsPathNotFound() || status.IsNotSupported();
}

// Whether RocksDB's error is about a version that a table may really have, and not about garbage.
bool NamesLaterFormat(const std::string& cause) {
  const size_t at = cause.find_first_of("0123456789", cause.find("unsupported format_version"));
  unsigned version = 0;
  if (at != std::string::npos) std::from_chars(&cause[at], cause.data() + cause.size(), version);
  return version > kTableFormat && version < 100;
}

}  // namespace

rocksdb::DBOptions DatabaseOptions(rocksdb::Env* env) {
  rocksdb::DBOptions options;
  static rocksdb::Env* const cautious =
      rocksdb::NewCompositeEnv(std::make_shared<CautiousFiles>()).release();
  options.env = env != nullptr ? env : cautious;
  options.create_if_missing = true;
  options.create_missing_column_families = true;
  // This stops at the first damage. The AckFile tells whether anything acknowledged lay beyond.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kPointInTimeRecovery;
  options.max_total_wal_size = 256 * kMiB;
  // A commit's sync would otherwise wait behind that of a whole table.
  options.bytes_per_sync = kMiB;
  options.max_open_files = 512;
  options.max_manifest_file_size = 16 * kMiB;
  options.info_log = std::make_shared<ForwardedLog>();
  options.listeners.push_back(std::make_shared<ErrorPolicy>());
  options.max_bgerror_resume_count = 0;
  options.stats_dump_period_sec = 0;
  options.db_host_id.clear();
  // Spinning for the write lock takes cores from the search.
  options.enable_write_thread_adaptive_yield = false;
  return options;
}

std::vector<rocksdb::ColumnFamilyDescriptor> Columns() {
  rocksdb::BlockBasedTableOptions tables;
  tables.format_version = kTableFormat;

  rocksdb::ColumnFamilyOptions records;
  records.table_factory.reset(rocksdb::NewBlockBasedTableFactory(tables));
  records.write_buffer_size = 16 * kMiB;
  records.max_write_buffer_number = 4;
  records.compression = rocksdb::kLZ4Compression;
  records.level_compaction_dynamic_level_bytes = true;

  // Large values go to blob files, which compaction does not rewrite.
  rocksdb::ColumnFamilyOptions bulk;
  bulk.table_factory.reset(rocksdb::NewBlockBasedTableFactory(tables));
  bulk.write_buffer_size = 24 * kMiB;
  bulk.max_write_buffer_number = 3;
  bulk.compression = rocksdb::kNoCompression;
  bulk.level_compaction_dynamic_level_bytes = true;
  bulk.enable_blob_files = true;
  bulk.min_blob_size = 1024;

  // Its files never overlap, so each goes straight to the last level.
  rocksdb::ColumnFamilyOptions files;
  files.table_factory.reset(rocksdb::NewBlockBasedTableFactory(tables));
  files.disable_auto_compactions = true;
  return {{rocksdb::kDefaultColumnFamilyName, records}, {"bulk", bulk}, {"files", files}};
}

rocksdb::Status Ingest(rocksdb::DB& db, rocksdb::ColumnFamilyHandle* column,
                       const std::string& path) {
  rocksdb::IngestExternalFileOptions options;
  options.move_files = true;
  options.write_global_seqno = false;
  CautiousFiles::ingesting = true;
  const rocksdb::Status status = db.IngestExternalFile(column, {path}, options);
  CautiousFiles::ingesting = false;
  return status;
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
  if (NamesLaterFormat(cause)) {
    return Error(Code::kFailedPrecondition,
                 "the folder {} has a table whose format RocksDB {} does not know ({}); use a "
                 "bicliqued that is built with a newer RocksDB, or if none ever wrote this folder, "
                 "restore it from a backup",
                 folder, rocksdb::GetRocksVersionAsString(), cause);
  }
  if (IsDamage(status)) return absl::DataLossError(cause);
  return Error(Code::kFailedPrecondition, "cannot open the data folder {}: {}", folder, cause);
}

absl::Status ReadError(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsNotFound()) return absl::NotFoundError("a stored record is missing");
  if (IsDamage(status)) {
    return Error(Code::kDataLoss, "a stored file is damaged ({})", status.ToString());
  }
  return Error(Code::kInternal, "cannot read the data folder: {}", status.ToString());
}

absl::Status FromRocks(const rocksdb::Status& status) {
  return status.ok() ? absl::OkStatus() : absl::InternalError(status.ToString());
}

}  // namespace biclique::server
