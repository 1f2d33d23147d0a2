// The calls of Database that copy, check and free its files.
#include <rocksdb/metadata.h>
#include <rocksdb/utilities/checkpoint.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "server/base/status.h"
#include "server/storage/database.h"
#include "server/storage/files.h"
#include "server/storage/rocks.h"

namespace biclique::server {
namespace {

rocksdb::CompactRangeOptions Compaction() {
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  return options;
}

// The largest share of the files, oldest first, of which at least a quarter is waste.
double ShareToRewrite(std::vector<rocksdb::BlobMetaData> files, uint64_t least_waste) {
  std::ranges::sort(files, {}, &rocksdb::BlobMetaData::blob_file_number);
  uint64_t total = 0;
  uint64_t waste = 0;
  double share = 0;
  for (size_t i = 0; i < files.size(); ++i) {
    total += files[i].total_blob_bytes;
    waste += files[i].garbage_blob_bytes;
    if (files[i].garbage_blob_bytes > 0 && waste >= least_waste && 4 * waste >= total) {
      share = std::min(1.0, (static_cast<double>(i) + 1.5) / static_cast<double>(files.size()));
    }
  }
  return share;
}

}  // namespace

absl::Status Database::Checkpoint(const std::string& folder) {
  const std::string path = folder + "/db";
  if (writable().ok()) {
    const Lock lock(copying_);
    rocksdb::Checkpoint* created = nullptr;
    BICLIQUE_TRY(FromRocks(rocksdb::Checkpoint::Create(db_.get(), &created)));
    if (std::unique_ptr<rocksdb::Checkpoint>(created)->CreateCheckpoint(path).ok()) {
      return absl::OkStatus();
    }
  }

  // A checkpoint writes to the data folder first. This only reads it.
  BICLIQUE_ASSIGN(const auto copy, Attach(folder, DatabaseOptions(nullptr), Access::kWrite));
  rocksdb::WriteOptions options;
  options.disableWAL = true;
  const Pin pin = PinState();
  for (const Column column : kColumns) {
    const auto put = [&](std::string_view key, std::string_view value) {
      return FromRocks(copy->db_->Put(options, copy->Handle(column), key, value));
    };
    BICLIQUE_TRY(Scan(column, AllKeys(), put, pin));
  }
  return copy->Flush();
}

absl::Status Database::CheckFiles() const {
  std::vector<std::string> live;
  uint64_t manifest_bytes = 0;
  BICLIQUE_TRY(ReadError(db_->GetLiveFiles(live, &manifest_bytes, /*flush_memtable=*/false)));
  std::error_code ignored;
  for (const auto& file : fs::directory_iterator(db_->GetName(), ignored)) {
    const std::string name = file.path().filename();
    if (name.ends_with(".sst") && std::ranges::count(live, "/" + name) == 0) {
      return Error(Code::kDataLoss, "the manifest has lost the table {}", name);
    }
  }
  BICLIQUE_TRY(ReadError(db_->VerifyChecksum()));
  for (const Column column : kColumns) BICLIQUE_TRY(CheckReadable(column));
  return absl::OkStatus();
}

uint64_t Database::DiskBytes() const {
  uint64_t tables = 0;
  uint64_t blobs = 0;
  db_->GetAggregatedIntProperty(rocksdb::DB::Properties::kTotalSstFilesSize, &tables);
  db_->GetAggregatedIntProperty(rocksdb::DB::Properties::kTotalBlobFileSize, &blobs);
  return tables + blobs;
}

absl::Status Database::Persist() {
  rocksdb::FlushOptions options;
  options.allow_write_stall = true;
  for (size_t column = 0; column < kColumns.size(); ++column) {
    const uint64_t writes = writes_without_wal_[column];
    if (persisted_writes_[column] >= writes) continue;
    BICLIQUE_TRY(writable());
    BICLIQUE_TRY(FromRocks(db_->Flush(options, handles_[column])));
    persisted_writes_[column] = writes;
  }
  // A copy that is under way may lack the new tables, so it must not see the next write.
  const Lock lock(copying_);
  return absl::OkStatus();
}

absl::Status Database::Flush() {
  BICLIQUE_TRY(writable());
  rocksdb::FlushOptions options;
  options.allow_write_stall = true;
  return FromRocks(db_->Flush(options, handles_));
}

absl::Status Database::Compact(Column column, const KeyRange& range) {
  const rocksdb::Slice begin(range.begin);
  const rocksdb::Slice end(range.end);
  BICLIQUE_TRY(Flush());
  return FromRocks(db_->CompactRange(Compaction(), Handle(column), &begin, &end));
}

absl::Status Database::Reclaim(uint64_t least_waste) {
  // Compacting the keys deletes each blob file whose values are all gone.
  if (has_waste_.exchange(false)) BICLIQUE_TRY(Compact(Column::kBulk, AllKeys()));

  // A few values of a quiet graph can pin many files.
  rocksdb::ColumnFamilyMetaData bulk;
  db_->GetColumnFamilyMetaData(Handle(Column::kBulk), &bulk);
  rocksdb::CompactRangeOptions options = Compaction();
  options.blob_garbage_collection_policy = rocksdb::BlobGarbageCollectionPolicy::kForce;
  options.blob_garbage_collection_age_cutoff = ShareToRewrite(bulk.blob_files, least_waste);
  if (options.blob_garbage_collection_age_cutoff == 0) return absl::OkStatus();
  return FromRocks(db_->CompactRange(options, Handle(Column::kBulk), nullptr, nullptr));
}

void Database::StopCompacting() { db_->DisableManualCompaction(); }

}  // namespace biclique::server
