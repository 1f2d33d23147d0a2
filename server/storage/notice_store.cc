#include "server/storage/notice_store.h"

#include <memory>

#include "server/storage/read_record.h"
#include "server/storage/retention.h"

namespace biclique::server {

void NoticeStore::Put(const Notice& notice, storage::GraphRecord& graph,
                      Database::WriteSet& writes) const {
  for (const auto& [name, value] : notice.state) {
    PutOrDelete(keys_.Key(Table::kIndexState, static_cast<uint8_t>(notice.index)) + name, value,
                writes);
  }
  if (notice.bytes == nullptr) return;
  storage::NoticePlace& last = (*graph.mutable_last_notices())[notice.index];
  last.set_after(notice.after);
  last.set_sequence(last.sequence() + 1);
  last.set_committed_at(WallTime());
  writes.Put(Column::kRecords, keys_.Notice(notice.index, last.after(), last.sequence()),
             *notice.bytes);
  const bool of_ring = notice.index == v1::INDEX_RINGS;
  CountBytes(notice.bytes->size(), /*of_edges=*/of_ring, graph);
  if (!of_ring) return;
  writes.Put(Column::kRecords,
             KeyByRing({notice.index, notice.after, notice.bytes, last.sequence()}), "");
}

std::string NoticeStore::KeyByRing(const Notice& event) const {
  const auto record = ParseRecord<storage::RingRecord>(*event.bytes);
  return keys_.Key(Table::kEventsByRing, record.ok() ? record->change().ring().id() : 0,
                   event.after, event.sequence);
}

absl::Status NoticeStore::ForEachEventOfRing(
    uint64_t id, absl::FunctionRef<absl::Status(storage::RingRecord&)> visit) const {
  const Database::Pin pin = database_->PinState();
  const std::string prefix = keys_.Key(Table::kEventsByRing, id);
  const auto read = [&](std::string_view key, std::string_view) -> absl::Status {
    std::string place = keys_.Key(Table::kNotices, uint8_t{v1::INDEX_RINGS});
    place += key.substr(prefix.size());
    BICLIQUE_ASSIGN(auto event, ReadRecord<storage::RingRecord>(*database_, place, pin));
    return visit(event);
  };
  return database_->Scan(Column::kRecords, {prefix, prefix + '\xff'}, read, pin);
}

absl::StatusOr<std::map<std::string, std::string>> NoticeStore::ReadState(v1::Index index) const {
  const std::string prefix = keys_.Key(Table::kIndexState, static_cast<uint8_t>(index));
  return ReadMap(*database_, {prefix, prefix + '\xff'}, {});
}

absl::Status NoticeStore::ForEach(const Database::Pin& pin, v1::Index index, uint64_t first,
                                  uint64_t sequence, uint64_t last,
                                  absl::FunctionRef<bool(Notice)> visit) const {
  bool wanted = true;
  const auto parse = [&](std::string_view key, std::string_view bytes) {
    key.remove_prefix(key.size() - 16);
    const uint64_t number = ReadBigEndian(key.substr(8));
    wanted = number <= sequence || visit({index, ReadBigEndian(key.substr(0, 8)),
                                          std::make_shared<const std::string>(bytes), number});
    return wanted ? absl::OkStatus() : absl::CancelledError();
  };
  const KeyRange range = {keys_.Notice(index, first, sequence), keys_.Notice(index, last + 1, 0)};
  const absl::Status status = database_->Scan(Column::kRecords, range, parse, pin);
  return wanted ? status : absl::OkStatus();
}

}  // namespace biclique::server
