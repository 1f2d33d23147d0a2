#include "server/replica/pieces.h"

#include <map>
#include <thread>

#include "server/base/status.h"

namespace biclique::server {

absl::StatusOr<std::shared_ptr<Batch>> Unpack(const ReplicationTopic& topic,
                                              const storage::TopicBatch& stored,
                                              const std::string& write_id, int64_t offset,
                                              const std::function<absl::Status()>& interrupt) {
  std::shared_ptr<Batch> batch =
      Batch::Unchecked(stored.batch(), stored.load(), stored.fingerprint());
  BICLIQUE_TRY(batch->AddPacked(stored.updates()));
  ReplicationTopic::Reader read;
  int64_t from = stored.pieces_from();
  std::map<uint32_t, storage::TopicEntry::Piece> early;
  for (uint32_t next = 0; next < stored.pieces();) {
    BICLIQUE_TRY(interrupt());
    if (read == nullptr) {
      BICLIQUE_ASSIGN(read, topic.ReadFrom(from));
    }
    const auto polled = read();
    if (kafka::MayPass(polled.status())) {
      read = nullptr;
      std::this_thread::sleep_for(std::chrono::milliseconds(500));
      continue;
    }
    if (!polled.ok()) return absl::DataLossError(polled.status().message());
    const std::optional<kafka::Record>& record = *polled;
    if (!record || record->is_end) continue;
    if (record->offset >= offset) return Error(Code::kDataLoss, "its piece {} is missing", next);
    from = record->offset + 1;
    // The follower has judged every record before the entry.
    const storage::TopicEntry entry =
        ReplicationTopic::Parse(*record).value_or(storage::TopicEntry());
    if (entry.write_id() != write_id || !entry.has_piece()) continue;
    early[entry.piece().index()] = entry.piece();
    for (; early.contains(next); early.erase(next++)) {
      BICLIQUE_TRY(batch->AddPacked(early[next].updates()));
      batch->AddIgnores(early[next].ignores());
    }
  }
  return batch;
}

}  // namespace biclique::server
