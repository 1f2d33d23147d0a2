// The calls of Database that add, copy, check and free its files.
#include <rocksdb/convenience.h>
#include <rocksdb/metadata.h>
#include <rocksdb/sst_file_writer.h>
#include <rocksdb/utilities/checkpoint.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "server/base/status.h"
#include "server/storage/database.h"
#include "server/storage/files.h"
#include "server/storage/rocks.h"

namespace biclique::server {
namespace {

constexpr char kUnfinishedFile[] = ".adding";
constexpr char kLocalCopy[] = ".copying";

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

void Database::RemoveScratch(const std::string& db) {
  std::error_code ignored;
  for (const char* end : {"", ".tmp"}) fs::remove_all(db + kLocalCopy + end, ignored);
  for (const auto& file : fs::directory_iterator(db, ignored)) {
    if (file.path().extension() == kUnfinishedFile) fs::remove(file, ignored);
  }
}

absl::Status Database::AddFile(bool compressed, absl::FunctionRef<absl::Status(PutInFile)> fill) {
  BICLIQUE_TRY(writable());
  const std::string path = fmt::format("{}/{}{}", db_->GetName(), ++files_begun_, kUnfinishedFile);
  const absl::Cleanup remove = [&] {
    std::error_code ignored;
    fs::remove(path, ignored);
  };
  rocksdb::Options options = db_->GetOptions(Handle(Column::kFiles));
  options.compression = compressed ? rocksdb::kLZ4Compression : rocksdb::kNoCompression;
  rocksdb::SstFileWriter writer(rocksdb::EnvOptions(options), options, nullptr,
                                /*invalidate_page_cache=*/false);
  BICLIQUE_TRY(FromRocks(writer.Open(path)));
  BICLIQUE_TRY(fill([&](auto key, auto value) { return FromRocks(writer.Put(key, value)); }));
  BICLIQUE_TRY(FromRocks(writer.Finish()));
  ++files_held_up_;
  const Lock lock(copying_);
  --files_held_up_;
  return FromRocks(Ingest(*db_, Handle(Column::kFiles), path));
}

absl::Status Database::DeleteFiles(const KeyRange& range) {
  // A write that has failed may still come back from the write-ahead log, and name these files.
  BICLIQUE_TRY(writable());
  const rocksdb::Slice begin(range.begin);
  const rocksdb::Slice end(range.end);
  return FromRocks(rocksdb::DeleteFilesInRange(db_.get(), Handle(Column::kFiles), &begin, &end,
                                               /*include_end=*/false));
}

void Database::Free(Column column, const KeyRange& range) {
  if (column != Column::kBulk) {
    const Lock lock(mutex_);
    std::string& end = unfreed_[{column, range.begin}];
    end = std::max(end, range.end);
  }
  has_waste_ = true;
}

absl::Status Database::FreeRanges(Column column) {
  Lock lock(mutex_);
  const auto ranges = unfreed_;
  lock.unlock();
  uint64_t pins = 0;
  uint64_t all = 0;
  db_->GetIntProperty(rocksdb::DB::Properties::kNumSnapshots, &pins);
  db_->GetIntProperty(Handle(column), rocksdb::DB::Properties::kLiveSstFilesSize, &all);
  for (const auto& [place, end] : ranges) {
    if (place.first != column) continue;
    const KeyRange range = {place.second, end};
    if (pins > 0) {
      has_waste_ = true;
      break;
    }
    uint64_t bytes = 0;
    const rocksdb::Range keys(range.begin, range.end);
    BICLIQUE_TRY(FromRocks(db_->GetApproximateSizes(Handle(column), &keys, 1, &bytes)));
    if (column == Column::kFiles) {
      // If the write-ahead log were lost, the tables would otherwise still name these files.
      if (bytes > 0) BICLIQUE_TRY(Flush(Column::kRecords));
      BICLIQUE_TRY(DeleteFiles(range));
    } else if (4 * bytes > all) {
      // RocksDB never compacts for the sake of a deleted range, which is worth it once it is large.
      BICLIQUE_TRY(Compact(column, range));
    }
    lock.lock();
    if (const auto same = unfreed_.find(place); same != unfreed_.end() && same->second == end)
      unfreed_.erase(same);
    lock.unlock();
  }
  return absl::OkStatus();
}

absl::Status Database::CopyTo(const std::string& folder) {
  // Hard links beside the database take a moment, however long the copy from there then takes.
  const std::string local = db_->GetName() + kLocalCopy;
  const absl::Cleanup remove = [&] {
    std::error_code ignored;
    fs::remove_all(local, ignored);
  };
  rocksdb::Checkpoint* created = nullptr;
  BICLIQUE_TRY(FromRocks(rocksdb::Checkpoint::Create(db_.get(), &created)));
  const std::unique_ptr<rocksdb::Checkpoint> linker(created);
  {
    const Lock lock(copying_);
    if (!writable().ok() || !linker->CreateCheckpoint(local).ok()) return CopyByReading(folder);
  }
  std::error_code error;
  fs::rename(local, folder + "/db", error);
  if (error) fs::copy(local, folder + "/db", error);
  return error ? absl::ErrnoToStatus(error.value(), "cannot copy the database") : absl::OkStatus();
}

// Unlike rocksdb::Checkpoint, this does not write to the data folder.
absl::Status Database::CopyByReading(const std::string& folder) {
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
  rocksdb::ColumnFamilyMetaData files;
  db_->GetColumnFamilyMetaData(Handle(Column::kFiles), &files);
  for (const rocksdb::LevelMetaData& level : files.levels) {
    for (const rocksdb::SstFileMetaData& file : level.files) {
      BICLIQUE_TRY(copy->AddFile(/*compressed=*/true, [&](PutInFile put) {
        return Scan(Column::kFiles, {file.smallestkey, file.largestkey + '\0'}, put);
      }));
    }
  }
  return copy->Flush();
}

absl::Status Database::CheckTables() const { return ReadError(db_->VerifyChecksum()); }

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
  BICLIQUE_TRY(CheckTables());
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
  if (const uint64_t writes = writes_without_wal_; persisted_writes_ < writes) {
    BICLIQUE_TRY(Flush(Column::kBulk));
    persisted_writes_ = writes;
  }
  // A copy that is under way may lack the new tables, so it must not see the next write.
  const Lock lock(copying_);
  return absl::OkStatus();
}

absl::Status Database::Flush(std::optional<Column> column) {
  BICLIQUE_TRY(writable());
  rocksdb::FlushOptions options;
  options.allow_write_stall = true;
  return FromRocks(db_->Flush(options, column ? std::vector{Handle(*column)} : handles_));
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
  for (const Column column : {Column::kFiles, Column::kRecords}) BICLIQUE_TRY(FreeRanges(column));

  // A few values of a quiet graph can pin many files.
  rocksdb::ColumnFamilyMetaData bulk;
  db_->GetColumnFamilyMetaData(Handle(Column::kBulk), &bulk);
  rocksdb::CompactRangeOptions options = Compaction();
  options.blob_garbage_collection_policy = rocksdb::BlobGarbageCollectionPolicy::kForce;
  options.blob_garbage_collection_age_cutoff = ShareToRewrite(bulk.blob_files, least_waste);
  if (options.blob_garbage_collection_age_cutoff == 0) return absl::OkStatus();
  return FromRocks(db_->CompactRange(options, Handle(Column::kBulk), nullptr, nullptr));
}

absl::Status Database::Purge() {
  if (!has_deletes_.exchange(false)) return absl::OkStatus();
  // What a pin can read stays, so another purge has to follow.
  uint64_t pins = 0;
  db_->GetIntProperty(rocksdb::DB::Properties::kNumSnapshots, &pins);
  rocksdb::CompactRangeOptions options = Compaction();
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForce;
  options.blob_garbage_collection_policy = rocksdb::BlobGarbageCollectionPolicy::kForce;
  options.blob_garbage_collection_age_cutoff = 1;
  absl::Status status = Flush();
  for (const Column column : kColumns) {
    if (status.ok())
      status = FromRocks(db_->CompactRange(options, Handle(column), nullptr, nullptr));
  }
  if (pins > 0 || !status.ok()) has_deletes_ = true;
  return status;
}

void Database::StopCompacting() { db_->DisableManualCompaction(); }

}  // namespace biclique::server
