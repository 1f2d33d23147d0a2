#include "server/storage/database.h"

#include <google/protobuf/message_lite.h>
#include <rocksdb/env.h>
#include <rocksdb/write_batch.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <bit>
#include <ranges>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/numbers.h"
#include "server/base/status.h"
#include "server/compat/rocksdb.h"
#include "server/storage/files.h"
#include "server/storage/rocks.h"

namespace biclique::server {
namespace {

constexpr std::string_view kFormatKey = "format";

// Each write replaces the marker of its counter, in both columns. So a counter has two markers only
// if a write in the middle is lost.
std::string Marker(size_t counter, uint64_t count) {
  return fmt::format("w{:02}{:020}", counter, count);
}
KeyRange MarkersOf(size_t counter) { return {Marker(counter, 0), Marker(counter + 1, 0)}; }

}  // namespace

Database::WriteSet::WriteSet(Database& database, size_t expected_bytes)
    : database_(database), batch_(std::make_unique<rocksdb::WriteBatch>(expected_bytes)) {}

Database::WriteSet::~WriteSet() = default;

void Database::WriteSet::Put(Column column, std::string_view key, std::string_view value) {
  status_.Update(FromRocks(batch_->Put(database_.Handle(column), key, value)));
}

void Database::WriteSet::Put(std::string_view key, const google::protobuf::MessageLite& record) {
  std::string value;
  if (!record.SerializeToString(&value))
    status_.Update(absl::InternalError("a record is too large"));
  Put(Column::kRecords, key, value);
}

void Database::WriteSet::Delete(Column column, std::string_view key) {
  deletes_ = true;
  frees_bulk_ = frees_bulk_ || column == Column::kBulk;
  status_.Update(FromRocks(batch_->Delete(database_.Handle(column), key)));
}

void Database::WriteSet::Delete(Column column, const KeyRange& range) {
  deletes_ = true;
  freed_.emplace_back(column, range);
  if (column == Column::kFiles) return;
  status_.Update(FromRocks(batch_->DeleteRange(database_.Handle(column), range.begin, range.end)));
}

size_t Database::WriteSet::bytes() const { return batch_->GetDataSize(); }

absl::Status Database::WriteSet::Write(Way way) {
  BICLIQUE_TRY(database_.writable());
  if (status_.ok()) {
    status_ = way == Way::kWithoutWal ? database_.WriteWithoutWal(*batch_)
                                      : database_.WriteWithMarker(*batch_, way == Way::kSynced);
  }
  batch_->Clear();
  if (std::exchange(frees_bulk_, false)) database_.has_waste_ = true;
  if (std::exchange(deletes_, false)) database_.has_deletes_ = true;
  if (status_.ok()) {
    for (const auto& [column, range] : std::exchange(freed_, {})) database_.Free(column, range);
    return status_;
  }

  const std::string cause = MessageOf(status_);
  spdlog::error("a write to the data folder failed, so all writes are refused from now: {}", cause);
  const Lock lock(database_.mutex_);
  database_.writable_ = Error(Code::kInternal,
                              "writes are refused since one failed ({}); repair the disk or free "
                              "space on it, then restart bicliqued",
                              cause);
  return Error(Code::kInternal,
               "the write failed and its outcome is unknown ({}); repair the disk or free space "
               "on it, restart bicliqued, then retry with the same batch id",
               cause);
}

absl::Status Database::WriteWithoutWal(rocksdb::WriteBatch& batch) {
  if (batch.Count() == 0) return absl::OkStatus();
  rocksdb::WriteOptions options;
  options.disableWAL = true;
  BICLIQUE_TRY(FromRocks(db_->Write(options, &batch)));
  ++writes_without_wal_;
  return absl::OkStatus();
}

absl::Status Database::WriteWithMarker(rocksdb::WriteBatch& batch, bool sync) {
  Lock lock(mutex_);
  counter_freed_.wait(lock, [this]() HOLDING(mutex_) { return ~busy_counters_ != 0; });
  const int counter = std::countr_one(busy_counters_);
  busy_counters_ |= uint32_t{1} << counter;
  // A sync covers the finished writes of every counter.
  WriteCounters covered = counters_;
  lock.unlock();

  const uint64_t count = ++covered[counter];
  absl::Status status;
  for (const Column column : kColumns) {
    status.Update(FromRocks(batch.Delete(Handle(column), Marker(counter, count - 1))));
    status.Update(FromRocks(batch.Put(Handle(column), Marker(counter, count), "")));
  }
  rocksdb::WriteOptions options;
  options.sync = sync;
  if (status.ok()) status = FromRocks(db_->Write(options, &batch));
  const bool written = status.ok();
  if (written && sync) status = ack_file_->Raise(covered);

  lock.lock();
  if (written) counters_[counter] = count;
  busy_counters_ &= ~(uint32_t{1} << counter);
  counter_freed_.notify_one();
  return status;
}

absl::StatusOr<WriteCounters> Database::ReadCounters() const {
  WriteCounters least;
  least.fill(UINT64_MAX);
  for (const Column column : kColumns) {
    for (size_t counter = 0; counter < least.size(); ++counter) {
      uint64_t count = 0;
      BICLIQUE_TRY(Scan(column, MarkersOf(counter), [&](std::string_view key, std::string_view) {
        if (count == 0 && absl::SimpleAtoi(std::string(key.substr(3)), &count)) {
          return absl::OkStatus();
        }
        return absl::DataLossError("writes are missing from the middle of the write-ahead log");
      }));
      least[counter] = std::min(least[counter], count);
    }
  }
  return least;
}

absl::StatusOr<std::unique_ptr<Database>> Database::Attach(const std::string& folder,
                                                           const rocksdb::DBOptions& options,
                                                           Access access) {
  // Columns of a later format are opened too, so that its version can be read and reported.
  const std::string path = folder + "/db";
  std::vector<rocksdb::ColumnFamilyDescriptor> columns = Columns();
  std::vector<std::string> present;
  rocksdb::DB::ListColumnFamilies(options, path, &present).PermitUncheckedError();
  for (const std::string& name : present) {
    if (std::ranges::none_of(columns, [&](const auto& column) { return column.name == name; })) {
      columns.emplace_back(name, rocksdb::ColumnFamilyOptions());
    }
  }
  const bool read_only = access != Access::kWrite;
  // The column of files is new in format 4, and only a writer can create it.
  const auto files = static_cast<size_t>(Column::kFiles);
  std::vector<size_t> left_out;
  if (access == Access::kReadWithoutBulk) left_out.push_back(static_cast<size_t>(Column::kBulk));
  if (read_only && std::ranges::count(present, columns[files].name) == 0) left_out.push_back(files);
  for (const size_t place : std::views::reverse(left_out)) columns.erase(columns.begin() + place);

  std::unique_ptr<Database> database(new Database);
  const rocksdb::Status opened = OpenInto(database->db_, [&](auto* db) {
    return read_only ? rocksdb::DB::OpenForReadOnly(options, path, columns, &database->handles_, db)
                     : rocksdb::DB::Open(options, path, columns, &database->handles_, db);
  });
  // That is a column that the manifest has lost.
  if (read_only && opened.IsInvalidArgument()) return absl::DataLossError(opened.ToString());
  if (!opened.ok()) return OpenError(folder, opened);
  for (const size_t place : left_out)
    database->handles_.insert(database->handles_.begin() + place, nullptr);
  BICLIQUE_TRY(database->ReadFormat(folder));
  return database;
}

absl::StatusOr<std::unique_ptr<const Database>> Database::Inspect(const std::string& folder) {
  rocksdb::DBOptions options = DatabaseOptions(nullptr);
  // Without that file, only RocksDB can notice damage in the write-ahead log.
  if (!Exists(AckFile::PathIn(folder))) {
    options.wal_recovery_mode = rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords;
  }
  return Attach(folder, options, Access::kRead);
}

absl::Status Database::WhileLocked(const std::string& folder,
                                   absl::FunctionRef<absl::Status()> work) {
  rocksdb::Env& env = *rocksdb::Env::Default();
  rocksdb::FileLock* lock = nullptr;
  const rocksdb::Status locked = env.LockFile(folder + "/db/LOCK", &lock);
  if (!locked.ok()) return OpenError(folder, locked);
  const absl::Cleanup unlock = [&] { env.UnlockFile(lock).PermitUncheckedError(); };
  return work();
}

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const std::string& folder,
                                                         rocksdb::Env* env) {
  std::error_code error;
  const std::string path = folder + "/db";
  if (fs::create_directories(path, error)) fs::permissions(path, fs::perms::owner_all, error);
  if (error) {
    return Error(Code::kFailedPrecondition,
                 "cannot create the data folder {}: {}; choose another with --data-dir", folder,
                 error.message());
  }
  BICLIQUE_ASSIGN(auto database, Attach(folder, DatabaseOptions(env), Access::kWrite));
  BICLIQUE_ASSIGN(const WriteCounters counters, database->ReadCounters());
  BICLIQUE_TRY(database->StartWriting(
      folder, {counters, AckFile::Read(folder).value_or(AckFile::Contents()).graphs}));
  return database;
}

absl::StatusOr<std::unique_ptr<Database>> Database::OpenDamaged(
    const std::string& folder, absl::FunctionRef<absl::Status(const Database&)> check) {
  rocksdb::DBOptions options = DatabaseOptions(nullptr);
  options.create_if_missing = false;
  options.paranoid_checks = false;  // Otherwise a damaged snapshot would keep it from opening.
  // Opening to write deletes whatever the manifest does not name, so it comes last.
  if (!Attach(folder, options, Access::kRead).ok()) {
    options.wal_recovery_mode = rocksdb::WALRecoveryMode::kSkipAnyCorruptedRecords;
  }
  {
    BICLIQUE_ASSIGN(const auto remains, Attach(folder, options, Access::kReadWithoutBulk));
    BICLIQUE_TRY(remains->CheckReadable(Column::kRecords));
    BICLIQUE_TRY(check(*remains));
  }
  BICLIQUE_ASSIGN(auto database, Attach(folder, options, Access::kWrite));
  rocksdb::DB& db = *database->db_;
  rocksdb::ColumnFamilyHandle*& bulk = database->handles_[static_cast<size_t>(Column::kBulk)];
  const rocksdb::ColumnFamilyDescriptor fresh = Columns()[static_cast<size_t>(Column::kBulk)];
  BICLIQUE_TRY(FromRocks(db.DropColumnFamily(bulk)));
  BICLIQUE_TRY(FromRocks(db.DestroyColumnFamilyHandle(std::exchange(bulk, nullptr))));
  BICLIQUE_TRY(FromRocks(db.CreateColumnFamily(fresh.options, fresh.name, &bulk)));
  BICLIQUE_TRY(FromRocks(db.DeleteRange({}, database->Handle(Column::kRecords), Marker(0, 0),
                                        Marker(WriteCounters().size(), 0))));
  BICLIQUE_TRY(database->StartWriting(folder, {}));
  return database;
}

absl::Status Database::StartWriting(const std::string& folder, const AckFile::Contents& found) {
  {
    const Lock lock(mutex_);
    counters_ = found.counters;
  }
  BICLIQUE_ASSIGN(ack_file_, AckFile::Create(folder, found));
  RemoveScratch(folder + "/db");
  return format_ == 0 ? RaiseFormat() : absl::OkStatus();
}

absl::Status Database::RaiseFormat() {
  if (format_ == kFormatVersion) return absl::OkStatus();
  // Each graph is upgraded when it is opened.
  if (format_ != 0) {
    spdlog::info("upgrading the data folder from format version {} to {}", format_, kFormatVersion);
  }
  format_ = kFormatVersion;
  WriteSet writes(*this);
  writes.Put(Column::kRecords, kFormatKey, std::to_string(kFormatVersion));
  return writes.Commit();
}

Database::~Database() {
  if (db_ == nullptr) return;
  for (rocksdb::ColumnFamilyHandle* handle : handles_) {
    if (handle != nullptr) db_->DestroyColumnFamilyHandle(handle).PermitUncheckedError();
  }
}

absl::Status Database::ReadFormat(const std::string& folder) {
  const absl::StatusOr<std::string> stored = Get(Column::kRecords, kFormatKey);
  if (stored.ok()) {
    if (absl::SimpleAtoi(*stored, &format_) && format_ >= 1 && format_ <= kFormatVersion) {
      return absl::OkStatus();
    }
    return Error(Code::kFailedPrecondition,
                 "the data folder {} has format version {}, and this bicliqued reads only up to "
                 "version {}; use a newer bicliqued",
                 folder, Quote(*stored), kFormatVersion);
  }
  if (!absl::IsNotFound(stored.status())) return stored.status();
  return Scan(Column::kRecords, AllKeys(), [&](std::string_view, std::string_view) {
    if (Exists(AckFile::PathIn(folder))) return absl::DataLossError("its first write is missing");
    return Error(Code::kFailedPrecondition,
                 "the folder {} holds a database that is not bicliqued's; choose another with "
                 "--data-dir",
                 folder);
  });
}

Database::Pin Database::PinState() const {
  return {db_->GetSnapshot(), [this](const rocksdb::Snapshot* pin) { db_->ReleaseSnapshot(pin); }};
}

absl::StatusOr<std::string> Database::Get(Column column, std::string_view key,
                                          const Pin& pin) const {
  if (Handle(column) == nullptr) return absl::DataLossError("a column family is missing");
  rocksdb::ReadOptions options;
  options.snapshot = pin.get();
  options.fill_cache = column != Column::kFiles;
  std::string value;
  BICLIQUE_TRY(ReadError(db_->Get(options, Handle(column), key, &value)));
  return value;
}

absl::Status Database::Scan(
    Column column, const KeyRange& range,
    absl::FunctionRef<absl::Status(std::string_view, std::string_view)> visit,
    const Pin& pin) const {
  if (Handle(column) == nullptr) return absl::OkStatus();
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

absl::Status Database::CheckReadable(Column column, const KeyRange& range) const {
  return Scan(column, range, [](std::string_view, std::string_view) { return absl::OkStatus(); });
}

absl::Status Database::writable() const {
  const Lock lock(mutex_);
  return writable_;
}

}  // namespace biclique::server
