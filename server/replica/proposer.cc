#include "server/replica/proposer.h"

#include <utility>

#include "core/graph/labels.h"
#include "server/base/promise.h"
#include "server/base/status.h"

namespace biclique::server {
namespace {

// With one more update, a record stays below Kafka's default limit of 1 MB.
constexpr size_t kRecordBytes = size_t{768} << 10;
constexpr size_t kPiecesUnderWay = 8;

// What a batch takes in memory is more than it takes in a record.
bool NeedsPieces(const Batch& batch) { return batch.bytes() > kRecordBytes; }

}  // namespace

void Proposal::Fail(const absl::Status& status) const {
  for (const Write& write : writes) write.done(status);
  if (done) done(status);
}

void Proposer::Propose(const std::shared_ptr<Lane>& lane, const std::shared_ptr<Caller>& caller,
                       Proposal::Write write) {
  Lock lock(lane->mutex);
  lane->waiting.push_back(std::move(write));
  if (std::exchange(lane->busy, true)) return;
  lock.unlock();
  Advance(lane, caller);
}

void Proposer::Advance(const std::shared_ptr<Lane>& lane, const std::shared_ptr<Caller>& caller) {
  Proposal proposal;
  {
    const Lock lock(lane->mutex);
    for (uint64_t bytes = 0; !lane->waiting.empty(); lane->waiting.pop_front()) {
      bytes += lane->waiting.front().batch->bytes();
      if (bytes > kRecordBytes && !proposal.writes.empty()) break;
      proposal.writes.push_back(std::move(lane->waiting.front()));
    }
    lane->busy = !proposal.writes.empty();
    if (!lane->busy) return;
  }
  storage::TopicEntry entry;
  entry.set_graph(lane->graph);
  for (Proposal::Write& write : proposal.writes) {
    write.done = [this, lane, caller, done = std::move(write.done),
                  last =
                      &write == &proposal.writes.back()](absl::StatusOr<v1::BatchResult> result) {
      if (!result.ok()) caller->Cancel();
      done(std::move(result));
      if (last) Advance(lane, caller);
    };
    const Batch& batch = *write.batch;
    storage::TopicBatch& stored = *entry.mutable_batches()->add_batches();
    *stored.mutable_batch() = batch.Head();
    stored.set_load(batch.is_load());
    stored.set_fingerprint(batch.fingerprint());
    stored.set_seen_revision(write.seen_revision);
    stored.set_future_fault(write.future_fault);
    if (NeedsPieces(batch)) continue;
    for (const std::string& chunk : batch.updates().chunks()) *stored.mutable_updates() += chunk;
  }
  if (caller->cancelled()) return proposal.Fail(absl::CancelledError("the call was cancelled"));
  Propose(std::move(entry), std::move(proposal));
}

void Proposer::Propose(storage::TopicEntry entry, Proposal proposal) {
  const Secret id = RandomSecret();
  entry.set_write_id(id.data(), id.size());
  std::shared_ptr<Batch> batch = proposal.writes.empty() ? nullptr : proposal.writes[0].batch;
  Lock lock(mutex_);
  if (const absl::Status closed = closed_; !closed.ok()) {
    lock.unlock();
    return proposal.Fail(closed);
  }
  proposals_.emplace(entry.write_id(), std::move(proposal));
  lock.unlock();
  if (batch == nullptr || !NeedsPieces(*batch)) return Append(entry);
  large_writes_->Run([this, batch = std::move(batch), entry = std::move(entry)]() mutable {
    const absl::Status status = AppendPieces(*batch, entry);
    status.ok() ? Append(entry) : Abandon(entry.write_id(), status);
  });
}

// Returns once Kafka has them all, so that no entry refers to a piece that is missing.
absl::Status Proposer::AppendPieces(const Batch& batch, storage::TopicEntry& entry) {
  storage::TopicBatch& stored = *entry.mutable_batches()->mutable_batches(0);
  stored.set_pieces_from(progress_.Read().offset + 1);
  std::deque<std::shared_ptr<Promise<absl::Status>>> under_way;
  const auto await_all_but = [&](size_t count) -> absl::Status {
    for (; under_way.size() > count; under_way.pop_front()) {
      BICLIQUE_TRY(under_way.front()->Await(closing_.get_token()).value_or(absl::CancelledError()));
    }
    const Lock lock(mutex_);
    return proposals_.contains(entry.write_id()) ? absl::OkStatus() : absl::CancelledError();
  };
  storage::TopicEntry piece;
  const auto send = [&]() -> absl::Status {
    piece.set_write_id(entry.write_id());
    piece.mutable_piece()->set_index(stored.pieces());
    stored.set_pieces(stored.pieces() + 1);
    const auto outcome = under_way.emplace_back(std::make_shared<Promise<absl::Status>>());
    BICLIQUE_TRY(Write(piece, [outcome](const auto& offset) { outcome->Set(offset.status()); }));
    piece.Clear();
    return await_all_but(kPiecesUnderWay);
  };
  for (const std::string& chunk : batch.updates().chunks()) {
    piece.mutable_piece()->set_updates(chunk);
    BICLIQUE_TRY(send());
  }
  if (stored.ByteSizeLong() > kRecordBytes) {
    stored.mutable_batch()->clear_ignores();
    size_t bytes = 0;
    for (const v1::IgnoreUpdate& update : batch.ignores()) {
      *piece.mutable_piece()->add_ignores() = update;
      bytes += update.ByteSizeLong() + 4;
      if (bytes < kRecordBytes && &update != &batch.ignores().back()) continue;
      BICLIQUE_TRY(send());
      bytes = 0;
    }
  }
  return await_all_but(0);
}

absl::Status Proposer::Write(storage::TopicEntry& entry, kafka::Producer::Written written) {
  const TopicProgress::Last last = progress_.Read();
  entry.set_topic_id(last.topic_id);
  entry.set_follows_offset(last.offset);
  entry.set_follows_hash(last.hash);
  return topic_.Append(entry, std::move(written));
}

void Proposer::Append(storage::TopicEntry& entry) {
  const auto written = [this, id = entry.write_id()](const absl::StatusOr<int64_t>& offset) {
    if (!offset.ok()) Abandon(id, offset.status());
  };
  if (const absl::Status sent = Write(entry, written); !sent.ok()) written(sent);
}

void Proposer::Abandon(const std::string& write_id, const absl::Status& cause) {
  const std::optional<Proposal> proposal = Claim(write_id);
  if (!proposal) return;
  if (absl::IsInternal(cause)) on_broken_(cause);
  const bool may_pass = absl::IsInternal(cause) || kafka::MayPass(cause);
  proposal->Fail(may_pass ? absl::UnavailableError(cause.message()) : cause);
}

std::optional<Proposal> Proposer::Claim(const std::string& write_id) {
  const Lock lock(mutex_);
  auto found = proposals_.extract(write_id);
  return found.empty() ? std::nullopt : std::optional(std::move(found.mapped()));
}

void Proposer::FailAll(const absl::Status& status, bool for_good) {
  Lock lock(mutex_);
  if (for_good) closed_.Update(status);
  const auto proposals = std::exchange(proposals_, {});
  lock.unlock();
  if (for_good) closing_.request_stop();
  for (const auto& [id, proposal] : proposals) proposal.Fail(status);
}

}  // namespace biclique::server
