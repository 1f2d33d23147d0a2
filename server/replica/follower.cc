#include "server/replica/follower.h"

#include <xxhash.h>

#include <chrono>
#include <thread>
#include <utility>

#include "server/base/status.h"

namespace biclique::server {
namespace {

constexpr std::chrono::milliseconds kPollTime{50};

storage::LogPlace PlaceOf(int64_t offset, int index) {
  storage::LogPlace place;
  place.set_offset(offset);
  place.set_index(index);
  return place;
}

bool HasPassed(const HostedGraph& graph, int64_t offset, int index) {
  const storage::LogPlace stored = graph.state()->record.place();
  return std::pair(stored.offset(), static_cast<int>(stored.index())) >= std::pair(offset, index);
}

}  // namespace

uint64_t HashOf(const kafka::Record& record) {
  return XXH3_64bits(record.value.data(), record.value.size());
}

absl::Status Follower::CheckRunning() const {
  return stop_.stop_requested() ? absl::UnavailableError("bicliqued is shutting down")
                                : absl::OkStatus();
}

void Follower::Run(const std::stop_token& stop) {
  stop_ = stop;
  if (const absl::Status status = Follow(); !status.ok()) on_failure_(status);
}

absl::Status Follower::Follow() {
  int64_t next = progress_.Applied().next_offset();
  BICLIQUE_ASSIGN(const auto consumer, topic_.ReadFrom(next));
  while (!stop_.stop_requested()) {
    const auto polled = consumer->Next(kPollTime);
    if (absl::IsOutOfRange(polled.status())) {
      return Error(Code::kDataLoss, "{}; start this replica again from a newer backup of another",
                   MessageOf(polled.status()));
    }
    BICLIQUE_TRY(polled.status());
    if (!polled->has_value()) continue;
    const kafka::Record& record = **polled;
    if (record.offset != next) {
      return Error(Code::kDataLoss,
                   "the topic {} goes on at offset {} where {} was due; it must not be compacted, "
                   "or written by other programs",
                   topic_.name(), record.offset, next);
    }
    if (record.is_end) continue;
    const absl::StatusOr<storage::LogEntry> entry = LogTopic::Parse(record);
    progress_.Begin(entry.ok() ? entry->graph() : "", HashOf(record));
    const absl::Status taken = entry.ok() ? Take(*entry, next) : entry.status();
    if (!taken.ok()) return Settle(next, absl::DataLossError(taken.message()), /*last=*/true);
    ++next;
  }
  return absl::OkStatus();
}

// Returns what the caller of the write is told.
absl::Status Follower::Settle(int64_t offset, const absl::Status& outcome, bool last) {
  if (FollowsFromLog(outcome)) {
    if (last) progress_.Finish(offset);
    return absl::IsOutOfRange(outcome) ? absl::UnavailableError(outcome.message()) : outcome;
  }
  progress_.Halt();
  const std::string cause = fmt::format("cannot apply the record at offset {} of the topic {}: {}",
                                        offset, topic_.name(), MessageOf(outcome));
  on_failure_(absl::DataLossError(cause));
  return Error(Code::kUnavailable, "this replica is stopping, and {}", cause);
}

absl::Status Follower::Take(const storage::LogEntry& entry, int64_t offset) {
  if (entry.has_piece()) return Settle(offset, absl::OkStatus(), /*last=*/true);
  Proposal proposal = proposer_.Claim(entry.write_id()).value_or(Proposal());
  const auto graph = registry_.Find(entry.graph());
  if (entry.has_batches()) {
    if (graph.ok()) return TakeBatches(entry, offset, **graph, proposal);
    proposal.Fail(Settle(offset, graph.status(), /*last=*/true));
    return absl::OkStatus();
  }
  const auto answer = [this, offset, done = proposal.done](absl::StatusOr<v1::GraphInfo> info) {
    if (auto told = Settle(offset, info.status(), /*last=*/true); !told.ok()) info = told;
    if (done) done(std::move(info));
  };
  if (entry.has_mark() || (graph.ok() && HasPassed(**graph, offset, 0))) {
    answer(v1::GraphInfo());
  } else if (entry.has_alter() && graph.ok()) {
    const absl::Status queued = (*graph)->Alter(entry.alter(), {PlaceOf(offset, 0)}, answer);
    if (!queued.ok()) answer(queued);
  } else {
    answer(entry.has_alter() ? graph.status() : Change(entry, offset));
  }
  return absl::OkStatus();
}

// Creates or drops a graph.
absl::StatusOr<v1::GraphInfo> Follower::Change(const storage::LogEntry& entry, int64_t offset) {
  if (entry.has_create()) {
    storage::GraphRecord record = entry.create();
    *record.mutable_place() = PlaceOf(offset, 0);
    return registry_.Create(record);
  }
  // The batches before it still get their results.
  while (!progress_.Await(offset, entry.graph(), SteadyClock::now() + kPollTime)) {
    BICLIQUE_TRY(CheckRunning());
  }
  BICLIQUE_TRY(registry_.Drop(entry.graph(), Caller()));
  return v1::GraphInfo();
}

absl::Status Follower::TakeBatches(const storage::LogEntry& entry, int64_t offset,
                                   HostedGraph& graph, Proposal& proposal) {
  const auto& batches = entry.batches().batches();
  if (batches.empty() || HasPassed(graph, offset, batches.size() - 1)) {
    return Settle(offset, absl::OkStatus(), /*last=*/true);
  }
  // It stands for the record, and a refusal cancels it.
  const auto caller = std::make_shared<Caller>();
  absl::Status queued;
  proposal.writes.resize(batches.size());
  for (int index = 0; index < batches.size(); ++index) {
    if (HasPassed(graph, offset, index)) continue;
    const storage::LoggedBatch& logged = batches[index];
    Proposal::Write& write = proposal.writes[index];
    if (write.batch == nullptr) {
      BICLIQUE_ASSIGN(write.batch, Unpack(logged, entry.write_id(), offset));
    }
    const auto answer = [this, offset, last = index + 1 == batches.size(),
                         done = std::move(write.done)](absl::StatusOr<v1::BatchResult> result) {
      if (auto told = Settle(offset, result.status(), last); !told.ok()) result = told;
      if (done) done(std::move(result));
    };
    const Logged terms = {PlaceOf(offset, index), logged.seen_revision(), logged.future_fault()};
    while (queued.ok()) {
      queued = graph.Apply(write.batch, caller, answer, terms);
      if (!absl::IsResourceExhausted(queued) || !graph.Check(Caller()).ok()) break;
      // The graph's queue is full.
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      queued = CheckRunning();
    }
    if (!queued.ok()) answer(queued);
  }
  return queued;
}

// Pieces are read again here, so that a write that never ends holds no memory on any replica.
absl::StatusOr<std::shared_ptr<const Batch>> Follower::Unpack(const storage::LoggedBatch& logged,
                                                              const std::string& write_id,
                                                              int64_t offset) {
  std::shared_ptr<Batch> batch =
      Batch::Unchecked(logged.batch(), logged.load(), logged.fingerprint());
  BICLIQUE_TRY(batch->AddPacked(logged.updates()));
  if (logged.pieces() == 0) return batch;
  BICLIQUE_ASSIGN(const auto consumer, topic_.ReadFrom(logged.pieces_from()));
  std::map<uint32_t, std::string> early;
  for (uint32_t next = 0; next < logged.pieces();) {
    BICLIQUE_TRY(CheckRunning());
    BICLIQUE_ASSIGN(const std::optional<kafka::Record> record, consumer->Next(kPollTime));
    if (!record || record->is_end) continue;
    if (record->offset >= offset) return Error(Code::kDataLoss, "its piece {} is missing", next);
    BICLIQUE_ASSIGN(const storage::LogEntry entry, LogTopic::Parse(*record));
    if (entry.write_id() != write_id || !entry.has_piece()) continue;
    early[entry.piece().index()] = entry.piece().updates();
    for (; early.contains(next); early.erase(next++)) BICLIQUE_TRY(batch->AddPacked(early[next]));
  }
  return batch;
}

}  // namespace biclique::server
