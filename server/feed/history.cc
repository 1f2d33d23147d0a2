#include "server/feed/history.h"

#include <utility>

#include "server/base/status.h"

namespace biclique::server {
namespace {

constexpr uint64_t kCacheBytes = uint64_t{48} << 20;
constexpr size_t kCacheSteps = 4096;

absl::Status Expired(uint64_t cursor) {
  return Error(Code::kOutOfRange,
               "the cursor has expired: the changes after revision {} are no longer kept; watch "
               "from a snapshot, and raise --history-size, or any --history-age, to keep more",
               cursor);
}

// A revision can be trimmed at any moment, even before Append reports it.
absl::Status ReadError(uint64_t revision, const absl::Status& status) {
  return absl::IsNotFound(status) ? Expired(revision - 1) : status;
}

}  // namespace

History::History(GraphStore store, const storage::GraphRecord& graph)
    : store_(store),
      undirected_(graph.info().options().kind() == v1::GRAPH_KIND_GENERAL),
      oldest_cursor_(graph.oldest_cursor()),
      head_(graph.info().revision()) {
  graph.secret().copy(reinterpret_cast<char*>(secret_.data()), secret_.size());
}

void History::Append(std::vector<std::shared_ptr<const ListingStep>> steps,
                     const storage::GraphRecord& graph, bool cache) {
  const Lock lock(mutex_);
  head_ = graph.info().revision();
  oldest_cursor_ = graph.oldest_cursor();
  for (auto& step : steps) {
    cache_bytes_ += step->record.bytes();
    cache_.push_back(std::move(step));
  }
  // The latest may be of any size, as it was all in memory a moment ago.
  while (cache_.size() > (cache ? 1 : 0) &&
         (!cache || cache_bytes_ > kCacheBytes || cache_.size() > kCacheSteps ||
          cache_.front()->number <= oldest_cursor_)) {
    DropOldest();
  }
}

void History::Release(uint64_t revision) {
  const Lock lock(mutex_);
  while (!cache_.empty() && cache_.front()->number <= revision) DropOldest();
}

void History::DropOldest() {
  cache_bytes_ -= cache_.front()->record.bytes();
  cache_.pop_front();
}

absl::Status History::CheckCursor(uint64_t cursor, bool of_steps) const {
  const Lock lock(mutex_);
  if (of_steps && cursor < oldest_cursor_) return Expired(cursor);
  if (cursor > head_) {
    return Error(Code::kInvalidArgument,
                 "the cursor is in the future: it names revision {}, and the graph is at {}; watch "
                 "from now or from a snapshot, without that cursor",
                 cursor, head_);
  }
  return absl::OkStatus();
}

std::shared_ptr<const ListingStep> History::Cached(uint64_t revision) const {
  const Lock lock(mutex_);
  const auto step =
      std::ranges::partition_point(cache_, [&](const auto& one) { return one->number < revision; });
  return step != cache_.end() && (*step)->from() < revision ? *step : nullptr;
}

absl::StatusOr<ListingStep> History::StepOf(uint64_t revision) const {
  if (const auto cached = Cached(revision)) return ListingStep{cached->number, cached->record};
  absl::StatusOr<ListingStep> step = store_.ReadStep(revision);
  if (!step.ok()) return ReadError(revision, step.status());
  return step;
}

absl::StatusOr<Part> History::ReadPart(const ListingStep& step, uint32_t part) const {
  const uint64_t revision = step.number;
  if (const auto cached = Cached(revision)) return cached->parts[part];
  absl::StatusOr<std::string> bytes = store_.ReadPart(revision, part);
  if (!bytes.ok()) return ReadError(step.from() + 1, bytes.status());
  return Part::Of(std::make_shared<const std::string>(*std::move(bytes)));
}

absl::Status History::ForEachNotice(v1::Index index, uint64_t cursor, uint64_t sequence,
                                    uint64_t last, absl::FunctionRef<bool(Notice)> visit) const {
  BICLIQUE_ASSIGN(const GraphStore::Pinned graph, store_.Pin());
  // A cursor that has missed no notice is still good for notices, however old it is.
  bool whole = cursor >= (index == v1::INDEX_RINGS ? graph.record.past().oldest_ring_cursor()
                                                   : graph.record.oldest_cursor());
  BICLIQUE_TRY(
      store_.notices().ForEach(graph.pin, index, cursor, sequence, last, [&](Notice notice) {
        whole = whole || notice.sequence == sequence + 1;
        return whole && visit(std::move(notice));
      }));
  return whole ? absl::OkStatus() : Expired(cursor);
}

}  // namespace biclique::server
