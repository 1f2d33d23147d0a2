#include "server/replica/follower.h"

#include <spdlog/spdlog.h>

#include <chrono>
#include <thread>
#include <utility>

#include "core/base/sleep.h"
#include "core/base/status_assign.h"
#include "server/base/memory.h"
#include "server/base/status.h"
#include "server/replica/graph_queues.h"
#include "server/replica/pieces.h"
#include "server/replica/replicated_write.h"
#include "server/replica/topic_reader.h"

namespace biclique::server {
namespace {

constexpr std::chrono::milliseconds kPollTime{50};

storage::TopicPlace PlaceOf(int64_t offset, int index) {
  storage::TopicPlace place;
  place.set_offset(offset);
  place.set_index(index);
  return place;
}

bool HasPassed(const HostedGraph& graph, int64_t offset, int index) {
  const storage::TopicPlace stored = graph.state()->record.place();
  return std::pair(stored.offset(), static_cast<int>(stored.index())) >= std::pair(offset, index);
}

// The replica that took a write has checked it against the limit itself. The margin keeps replicas
// with slightly more in use from judging otherwise, and is what the default limit leaves free.
uint64_t LimitForReplicated(const Config& config) {
  return config.max_memory + (config.max_memory / 5);
}

}  // namespace

absl::Status Follower::CheckRunning() const {
  return stop_.stop_requested() ? absl::UnavailableError("bicliqued is shutting down")
                                : absl::OkStatus();
}

void Follower::Run(const std::stop_token& stop) {
  stop_ = stop;
  TopicReader reader(topic_, progress_, registry_.config().skip_stray_records);
  Quota waiting(registry_.config().max_queued_bytes);
  GraphQueues queues(registry_.scheduler());
  while (!stop.stop_requested()) {
    absl::StatusOr<std::optional<TopicReader::Item>> next = reader.Next(stop);
    if (!next.ok()) return owner_.on_failure(next.status());
    if (!next->has_value()) continue;
    TopicReader::Item& item = **next;
    const std::string graph = item.entry.graph();
    progress_.Begin(graph, item.hash);
    if (item.entry.has_piece() || item.entry.write_case() == storage::TopicEntry::WRITE_NOT_SET) {
      progress_.Finish(item.offset);
      continue;
    }
    Quota::Ticket room = waiting.Take(item.bytes);
    while (room == nullptr && SleepFor(stop, kPollTime)) room = waiting.Take(item.bytes);
    const bool slow = IsSlow(item.entry);
    queues.Run(graph, slow, [this, room = std::move(room), item = std::move(item)] {
      if (!stop_.stop_requested()) Take(item.entry, item.offset);
    });
  }
}

// Whether it has to wait for its graph, or for its pieces.
bool Follower::IsSlow(const storage::TopicEntry& entry) const {
  const auto graph = registry_.Find(entry.graph());
  if (!graph.ok()) return false;
  const auto& batches = entry.batches().batches();
  return entry.has_drop() || (!batches.empty() && batches[0].pieces() > 0) ||
         2 * (*graph)->queued_bytes() > registry_.config().max_queued_bytes;
}

// Returns what the caller of the write is told. RESOURCE_EXHAUSTED, the lack of memory or of a part
// of the record, stops only its graph.
absl::Status Follower::Settle(const Place& place, const absl::Status& outcome, bool last) {
  if (FollowsFromTopic(outcome)) {
    if (last) progress_.Finish(place.offset);
    return absl::IsOutOfRange(outcome) ? absl::UnavailableError(outcome.message()) : outcome;
  }
  const std::string cause = fmt::format("cannot apply the record at offset {} of the topic {}: {}",
                                        place.offset, topic_.name(), MessageOf(outcome));
  BICLIQUE_TRY(progress_.StallOf(place.graph));
  if (absl::IsResourceExhausted(outcome)) {
    absl::Status out = Error(Code::kUnavailable,
                             "the graph {} is out of service on this replica, which {}. Restart "
                             "the replica with a higher "
                             "--max-memory or from a newer backup of another, or drop the graph",
                             Quote(place.graph), cause);
    spdlog::error("{}", MessageOf(out));
    progress_.Stall(place.graph, out);
    return out;
  }
  progress_.Halt();
  owner_.on_failure(absl::DataLossError(cause));
  return Error(Code::kUnavailable, "this replica is stopping, and {}", cause);
}

void Follower::Take(const storage::TopicEntry& entry, int64_t offset) {
  const Place place = {entry.graph(), offset};
  Proposal proposal = proposer_.Claim(entry.write_id()).value_or(Proposal());
  if (const absl::Status stall = progress_.StallOf(place.graph); !stall.ok() && !entry.has_drop()) {
    // The record that stalled it holds the place for a restart.
    progress_.Finish(offset);
    return proposal.Fail(stall);
  }
  const auto graph = registry_.Find(entry.graph());
  if (entry.has_batches()) {
    if (graph.ok()) return TakeBatches(entry, place, **graph, proposal);
    return proposal.Fail(Settle(place, graph.status(), /*last=*/true));
  }
  const auto answer = [this, place, done = proposal.done](absl::StatusOr<v1::GraphInfo> info) {
    if (auto told = Settle(place, info.status(), /*last=*/true); !told.ok()) info = told;
    if (done) done(std::move(info));
  };
  if (entry.has_mark() || (graph.ok() && HasPassed(**graph, offset, 0))) {
    answer(v1::GraphInfo());
  } else if (entry.has_alter() && graph.ok()) {
    absl::Status queued = NoteAttempt(offset);
    if (queued.ok())
      queued = (*graph)->Alter(entry.alter(), std::make_shared<ReplicatedWrite>(PlaceOf(offset, 0)),
                               answer);
    if (!queued.ok()) answer(queued);
  } else {
    answer(entry.has_alter() ? graph.status() : Change(entry, offset));
  }
}

// Creates or drops a graph.
absl::StatusOr<v1::GraphInfo> Follower::Change(const storage::TopicEntry& entry, int64_t offset) {
  if (entry.has_create()) {
    storage::GraphRecord record = entry.create();
    *record.mutable_place() = PlaceOf(offset, 0);
    return registry_.Create(record);
  }
  // The batches before it still get their results.
  while (progress_.StallOf(entry.graph()).ok() &&
         !progress_.Await(offset, entry.graph(), SteadyClock::now() + kPollTime)) {
    BICLIQUE_TRY(CheckRunning());
  }
  BICLIQUE_TRY(registry_.Drop(entry.graph(), Caller()));
  progress_.Forget(entry.graph(), offset);
  return v1::GraphInfo();
}

// A record that gets the process killed for its memory would do so at every start.
absl::Status Follower::NoteAttempt(int64_t offset) {
  if (progress_.Attempt(offset)) return owner_.save();
  return absl::ResourceExhaustedError(
      "the process has died each time that it tried, probably for want of memory");
}

// Sets `batch` unless this replica has proposed it, and makes sure of the memory for it.
absl::StatusOr<Quota::Ticket> Follower::Prepare(const storage::TopicBatch& stored,
                                                const std::string& write_id, int64_t offset,
                                                const HostedGraph& graph,
                                                std::shared_ptr<Batch>& batch) {
  if (stored.pieces() > 0) BICLIQUE_TRY(NoteAttempt(offset));
  if (batch != nullptr) return nullptr;
  const std::shared_ptr<const GraphState> state = graph.state();
  const uint64_t limit =
      LimitForReplicated(registry_.config()) + state->view.sizes().signature_bytes;
  const auto interrupt = [&]() -> absl::Status {
    BICLIQUE_TRY(CheckRunning());
    return stored.load() ? CheckMemory(limit) : absl::OkStatus();
  };
  auto unpacked = Unpack(topic_, stored, write_id, offset, interrupt);
  if (absl::IsDataLoss(unpacked.status()))
    return absl::ResourceExhaustedError(unpacked.status().message());
  BICLIQUE_ASSIGN(batch, std::move(unpacked));
  while (stored.pieces() > 0) {
    const bool alone = claims_.empty();
    absl::StatusOr<Quota::Ticket> claim = claims_.Claim(*batch, state->view.options(), limit);
    if (claim.ok() || alone) return claim;
    while (!claims_.empty() && SleepFor(stop_, kPollTime)) {
    }
    BICLIQUE_TRY(CheckRunning());
  }
  return nullptr;
}

void Follower::TakeBatches(const storage::TopicEntry& entry, const Place& place, HostedGraph& graph,
                           Proposal& proposal) {
  const auto& batches = entry.batches().batches();
  if (batches.empty() || HasPassed(graph, place.offset, batches.size() - 1)) {
    return progress_.Finish(place.offset);
  }
  // It stands for the record, and a refusal cancels it.
  const auto caller = std::make_shared<Caller>();
  absl::Status queued;
  proposal.writes.resize(batches.size());
  for (int index = 0; index < batches.size(); ++index) {
    if (HasPassed(graph, place.offset, index)) continue;
    const storage::TopicBatch& stored = batches[index];
    Proposal::Write& write = proposal.writes[index];
    auto claim =
        queued.ok() ? Prepare(stored, entry.write_id(), place.offset, graph, write.batch) : queued;
    queued = claim.status();
    const auto answer = [this, place, last = index + 1 == batches.size(), claim = std::move(claim),
                         done = std::move(write.done)](absl::StatusOr<v1::BatchResult> result) {
      if (auto told = Settle(place, result.status(), last); !told.ok()) result = told;
      if (done) done(std::move(result));
    };
    const auto source = std::make_shared<ReplicatedWrite>(
        PlaceOf(place.offset, index), stored.seen_revision(), stored.future_fault());
    while (queued.ok()) {
      queued = graph.Apply(write.batch, caller, answer, source);
      if (!absl::IsResourceExhausted(queued) || !graph.Check(Caller()).ok()) break;
      // The graph's queue is full.
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      queued = CheckRunning();
    }
    if (!queued.ok()) answer(queued);
  }
}

}  // namespace biclique::server
