#include "server/storage/trimming.h"

#include <algorithm>
#include <map>
#include <utility>

#include "server/storage/long_record.h"

namespace biclique::server {
namespace {

class Trimmer {
 public:
  Trimmer(const GraphStore& store, const Retention& retention, storage::GraphRecord& graph,
          Database::WriteSet& writes)
      : store_(store), keys_{graph.key()}, retention_(retention), graph_(graph), writes_(writes) {}

  absl::Status Run(uint64_t stored, size_t most) {
    const uint64_t oldest = graph_.past().oldest_revision();
    bool dropped = true;
    for (; dropped && most > 0; --most) {
      kept_since_ = kNever;
      BICLIQUE_ASSIGN(dropped, DropEdges());
      if (!dropped && graph_.oldest_cursor() < stored) {
        BICLIQUE_ASSIGN(dropped, DropStep());
      }
      BICLIQUE_TRY(DropNotices(v1::INDEX_RINGS,
                               std::min(graph_.oldest_cursor(), graph_.past().oldest_revision())));
    }
    // The ring events after the latest revision have no later one to leave with.
    const uint64_t head = graph_.info().revision();
    const storage::NoticePlace& last = LastNotice(graph_.last_notices(), v1::INDEX_RINGS);
    if (std::min(graph_.oldest_cursor(), graph_.past().oldest_revision()) == head &&
        last.after() == head && last.sequence() > 0 && HasExpired(last.committed_at())) {
      BICLIQUE_TRY(DropNotices(v1::INDEX_RINGS, head + 1));
    }
    graph_.set_kept_since(dropped || retention_.age == 0 ? 0 : kept_since_);
    return graph_.past().oldest_revision() > oldest ? DropSettings() : absl::OkStatus();
  }

 private:
  bool HasExpired(Time committed_at) {
    if (retention_.age > 0 && committed_at <= now_ - retention_.age) return true;
    kept_since_ = std::min(kept_since_, committed_at);
    return false;
  }

  void Uncount(uint64_t bytes, bool of_edges) {
    graph_.set_history_bytes(graph_.history_bytes() - bytes);
    if (of_edges) graph_.mutable_past()->set_bytes(graph_.past().bytes() - bytes);
  }

  // These two return whether the oldest has gone.
  absl::StatusOr<bool> DropEdges() {
    const bool too_many = retention_.DropsEdges(graph_);
    const uint64_t revision = graph_.past().oldest_revision() + 1;
    if (revision > graph_.oldest_cursor() || (!too_many && retention_.age == 0)) return false;
    BICLIQUE_ASSIGN(storage::UndoRecord undo, store_.ReadUndo(revision, /*whole=*/false));
    if (!too_many && !HasExpired(undo.committed_at())) return false;
    const std::string key = keys_.Key(Table::kUndo, revision);
    writes_.Delete(Column::kRecords, key);
    DeletePieces(key, 0, undo.pieces(), writes_);
    Uncount(undo.bytes(), /*of_edges=*/true);
    undo.clear_undo();
    *graph_.mutable_past()->mutable_oldest() = std::move(undo);
    graph_.mutable_past()->set_oldest_revision(revision);
    return true;
  }

  absl::StatusOr<bool> DropStep() {
    BICLIQUE_ASSIGN(const ListingStep step, store_.ReadStep(graph_.oldest_cursor() + 1));
    if (!retention_.DropsSteps(graph_) && !HasExpired(step.record.committed_at())) return false;
    writes_.Delete(Column::kRecords, keys_.Key(Table::kHistory, step.number));
    for (uint32_t part = 0; part < PartCount(step.record); ++part) {
      writes_.Delete(Column::kBulk, keys_.Key(Table::kParts, step.number, part));
    }
    for (const auto& [index, last] : graph_.last_notices()) {
      if (index != v1::INDEX_RINGS)
        BICLIQUE_TRY(DropNotices(static_cast<v1::Index>(index), step.number));
    }
    graph_.set_oldest_cursor(step.number);
    Uncount(step.record.bytes(), /*of_edges=*/false);
    return true;
  }

  // Those that came after a revision below `end`.
  absl::Status DropNotices(v1::Index index, uint64_t end) {
    const bool rings = index == v1::INDEX_RINGS;
    const uint64_t lowest = rings ? std::max<uint64_t>(graph_.past().oldest_ring_cursor(), 1) - 1
                                  : graph_.oldest_cursor();
    uint64_t& first = first_notices_.try_emplace(index, lowest).first->second;
    const storage::NoticePlace& last = LastNotice(graph_.last_notices(), index);
    if (first >= end || last.sequence() == 0 || last.after() < first) return absl::OkStatus();
    const auto drop = [&](const Notice& notice) {
      if (notice.after >= end) {
        first = notice.after;
        return false;
      }
      writes_.Delete(Column::kRecords, keys_.Notice(index, notice.after, notice.sequence));
      Uncount(notice.bytes->size(), /*of_edges=*/rings);
      if (!rings) return true;
      writes_.Delete(Column::kRecords, store_.notices().KeyByRing(notice));
      graph_.mutable_past()->set_oldest_ring_cursor(notice.after + 1);
      return true;
    };
    return store_.notices().ForEach({}, index, std::exchange(first, UINT64_MAX), 0, last.after(),
                                    drop);
  }

  // The latest setting at or before the oldest revision stays.
  absl::Status DropSettings() {
    bool first = true;
    const KeyRange range = {keys_.Setting(graph_.past().oldest_revision()),
                            keys_.All(Table::kSettings).end};
    return store_.database().Scan(Column::kRecords, range, [&](std::string_view key, auto) {
      if (!std::exchange(first, false)) writes_.Delete(Column::kRecords, key);
      return absl::OkStatus();
    });
  }

  const GraphStore& store_;
  const GraphKeys keys_;
  const Retention& retention_;
  storage::GraphRecord& graph_;
  Database::WriteSet& writes_;
  const Time now_ = WallTime();
  Time kept_since_ = kNever;
  std::map<v1::Index, uint64_t> first_notices_;  // None that is left came after a lower revision.
};

}  // namespace

absl::Status Trim(const GraphStore& store, const Retention& retention, uint64_t stored, size_t most,
                  storage::GraphRecord& graph, Database::WriteSet& writes) {
  if (retention.DueOf(graph) > WallTime()) return absl::OkStatus();
  return Trimmer(store, retention, graph, writes).Run(stored, most);
}

}  // namespace biclique::server
