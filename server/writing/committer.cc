#include "server/writing/committer.h"

#include <utility>

#include "server/base/convert.h"
#include "server/base/status.h"

namespace biclique::server {
namespace {

constexpr uint64_t kMaxQueueBytes = uint64_t{16} << 20;

void Amend(const GraphState& state, Feed& feed) {
  feed.Amend(state.maximum(),
             state.record.resumed() ? std::optional(StandaloneReset(state.view)) : std::nullopt);
}

}  // namespace

Committer::Committer(GraphStore store, uint64_t history_limit, GraphState state, Feed& feed)
    : store_(store),
      history_limit_(history_limit),
      feed_(feed),
      state_(std::make_shared<const GraphState>(std::move(state))) {
  feed_.AnnounceRings(state_->record.last_ring_sequence());
  // Recovery may break a tie otherwise than the last run did, and may not have got as far.
  if (state_->info().revision() > 0) Amend(*state_, feed_);
}

Committer::~Committer() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  queued_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void Committer::Submit(Entry entry, bool overlap) {
  std::unique_lock lock(mutex_);
  if (entry.revision != nullptr) queue_bytes_ += entry.revision->record.bytes();
  queue_.push_back(std::move(entry));
  if (!overlap && !busy_) {
    CommitQueue(lock);
    return;
  }
  if (!thread_.joinable()) thread_ = std::thread([this] { Serve(); });
  queued_.notify_one();
  written_.wait(lock, [this] { return queue_bytes_ < kMaxQueueBytes; });
}

absl::Status Committer::Drain() {
  std::unique_lock lock(mutex_);
  written_.wait(lock, [this] { return queue_.empty() && !busy_; });
  lock.unlock();
  return status();
}

absl::Status Committer::status() const {
  BICLIQUE_TRY(store_.writable());
  const std::lock_guard lock(mutex_);
  return status_;
}

std::shared_ptr<const GraphState> Committer::state() const {
  const std::lock_guard lock(state_mutex_);
  return state_;
}

std::shared_ptr<const GraphState> Committer::AwaitState(const GraphState& known,
                                                        std::chrono::nanoseconds timeout) const {
  std::unique_lock lock(state_mutex_);
  published_.wait_for(lock, timeout, [&] { return state_.get() != &known; });
  return state_;
}

void Committer::Serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    queued_.wait(lock, [this] { return stopping_ || (!queue_.empty() && !busy_); });
    if (queue_.empty()) return;
    CommitQueue(lock);
  }
}

void Committer::CommitQueue(std::unique_lock<std::mutex>& lock) {
  std::vector<Entry> entries = std::exchange(queue_, {});
  queue_bytes_ = 0;
  busy_ = true;
  absl::Status status = status_;
  lock.unlock();
  written_.notify_all();

  if (status.ok()) status = Commit(entries);
  // No failure of the store may pass for a refusal of the request.
  if (absl::IsNotFound(status)) status = absl::DataLossError(status.message());
  for (const Entry& entry : entries) {
    if (entry.done) entry.done(status);
  }
  entries.clear();

  lock.lock();
  status_ = status;
  busy_ = false;
  written_.notify_all();
}

absl::Status Committer::Commit(std::vector<Entry>& entries) {
  std::vector<const Revision*> revisions;
  std::vector<const storage::RingRecord*> rings;
  const Entry* last = nullptr;
  EffectiveSizes committed_sizes;
  for (const Entry& entry : entries) {
    for (const storage::RingRecord& event : entry.rings) rings.push_back(&event);
    if (entry.revision != nullptr) {
      revisions.push_back(entry.revision.get());
      committed_sizes = entry.view->sizes().effective;
    }
    if (entry.view) last = &entry;
  }
  if (last == nullptr) return absl::OkStatus();

  const std::shared_ptr<const GraphState> before = state();
  auto next =
      std::make_shared<GraphState>(GraphState{before->record, *last->view, before->sequence + 1});
  const bool amended = last->revision == nullptr;
  const EngineStats& sizes = next->view.sizes();
  v1::GraphInfo& info = *next->record.mutable_info();
  info.set_suspended(sizes.suspended);
  info.set_suspension_reason(sizes.suspension_reason);
  *info.mutable_effective() = ToProto(sizes.effective);
  next->record.set_resumed(last->resumed);
  if (!revisions.empty()) {
    info.set_revision(revisions.back()->number);
    info.set_edges(sizes.edges);
    *next->record.mutable_committed_sizes() = ToProto(committed_sizes);
    if (sizes.clock != kNoTime) next->record.set_clock(sizes.clock);
    *info.mutable_options() = ToProto(next->view.options());
  }
  if (!revisions.empty() || !rings.empty() || info.suspended() != before->info().suspended() ||
      sizes.effective != before->view.sizes().effective) {
    BICLIQUE_TRY(store_.Commit(revisions, rings, history_limit_, next->record));
  }

  // The feed needs no edges.
  for (const Entry& entry : entries) {
    if (entry.revision != nullptr) entry.revision->log = storage::EdgeLogRecord();
  }
  // One lock covers both, so that whoever has seen a revision in either finds it in the other.
  const std::lock_guard lock(state_mutex_);
  state_ = next;
  if (!rings.empty()) feed_.AnnounceRings(next->record.last_ring_sequence());
  for (Entry& entry : entries) {
    if (entry.revision == nullptr) continue;
    feed_.Publish(std::move(entry.revision), next->record.oldest_cursor());
  }
  // A subscriber that comes from another replica may know another maximum.
  if (amended || next->record.has_place()) Amend(*next, feed_);
  published_.notify_all();
  return absl::OkStatus();
}

}  // namespace biclique::server
