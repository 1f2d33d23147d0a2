// The stored notices of one graph, with the state that they carry and the index of ring events.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/storage/keys.h"
#include "server/storage/revision.h"

namespace biclique::server {

// A cheap handle; the database must outlive it. Thread-safe.
class NoticeStore {
 public:
  NoticeStore(const Database& database, GraphKeys keys) : database_(&database), keys_(keys) {}

  // Adds a notice to `writes`, and counts it in `graph`.
  void Put(const Notice& notice, storage::GraphRecord& graph, Database::WriteSet& writes) const;
  // What the notices of the index have stored as their `state`.
  absl::StatusOr<std::map<std::string, std::string>> ReadState(v1::Index index) const;
  // Visits the index's notices that came after the revisions from `first` to `last`, in order, from
  // the one after `sequence` on, until `visit` returns false.
  absl::Status ForEach(const Database::Pin& pin, v1::Index index, uint64_t first, uint64_t sequence,
                       uint64_t last, absl::FunctionRef<bool(Notice)> visit) const;
  // Visits the stored events of one ring, oldest first.
  absl::Status ForEachEventOfRing(
      uint64_t id, absl::FunctionRef<absl::Status(storage::RingRecord&)> visit) const;
  // The key that files a ring event under its ring.
  std::string KeyByRing(const Notice& event) const;

 private:
  const Database* database_;
  GraphKeys keys_;
};

}  // namespace biclique::server
