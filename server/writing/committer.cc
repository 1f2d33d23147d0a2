#include "server/writing/committer.h"

#include <utility>

#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/writing/graph_record.h"

namespace biclique::server {
namespace {

constexpr uint64_t kMaxQueueBytes = uint64_t{16} << 20;

}  // namespace

Committer::Committer(Scheduler& scheduler, GraphStore store, uint64_t history_limit,
                     GraphState state, Feed& feed)
    : store_(store),
      history_limit_(history_limit),
      feed_(feed),
      state_(std::make_shared<const GraphState>(std::move(state))),
      routine_(scheduler, [this] {
        const Lock lock(mutex_);
        if (!queue_.empty() && !busy_) CommitQueue();
        return std::nullopt;
      }) {}

void Committer::Submit(Entry entry, bool overlap) {
  const Lock lock(mutex_);
  if (entry.revision != nullptr) queue_bytes_ += entry.revision->record.bytes();
  queue_.push_back(std::move(entry));
  if (!overlap && !busy_) return CommitQueue();
  routine_.Wake();
  while (queue_bytes_ >= kMaxQueueBytes) written_.wait(mutex_);
}

absl::Status Committer::Drain() {
  Lock lock(mutex_);
  while (!queue_.empty() || busy_) written_.wait(mutex_);
  lock.unlock();
  return status();
}

absl::Status Committer::Fail(absl::Status cause) {
  const Lock lock(mutex_);
  status_.Update(cause);
  EndWaits();
  return cause;
}

absl::Status Committer::status() const {
  BICLIQUE_TRY(store_.writable());
  const Lock lock(mutex_);
  return status_;
}

std::shared_ptr<const GraphState> Committer::state() const {
  const Lock lock(state_mutex_);
  return state_;
}

std::shared_ptr<const GraphState> Committer::AwaitState(const GraphState& known,
                                                        const std::stop_token& stop,
                                                        Instant deadline) const {
  const Lock lock(state_mutex_);
  published_.wait_until(state_mutex_, stop, deadline, [&]() HOLDING(state_mutex_) {
    return state_.get() != &known || waits_ended_;
  });
  return state_;
}

void Committer::EndWaits() {
  const Lock lock(state_mutex_);
  waits_ended_ = true;
  published_.notify_all();
}

void Committer::CommitQueue() {
  std::vector<Entry> entries = std::exchange(queue_, {});
  queue_bytes_ = 0;
  busy_ = true;
  absl::Status status = status_;
  mutex_.unlock();
  written_.notify_all();

  if (status.ok()) status = Commit(entries);
  // No failure of the store may pass for a refusal of the request.
  if (absl::IsNotFound(status)) status = absl::DataLossError(status.message());
  for (const Entry& entry : entries) {
    if (entry.done) entry.done(status);
  }
  entries.clear();

  mutex_.lock();
  status_ = status;
  busy_ = false;
  written_.notify_all();
  if (!status.ok()) EndWaits();
}

absl::Status Committer::Commit(std::vector<Entry>& entries) {
  std::vector<const Revision*> revisions;
  std::vector<const Notice*> notices;
  const EngineView* revised = nullptr;
  const EngineView* last = nullptr;
  for (const Entry& entry : entries) {
    for (const Notice& notice : entry.notices) notices.push_back(&notice);
    if (entry.view) last = &*entry.view;
    if (entry.revision == nullptr) continue;
    revisions.push_back(entry.revision.get());
    revised = last;
  }
  if (last == nullptr) return absl::OkStatus();

  const std::shared_ptr<const GraphState> before = state();
  auto next = std::make_shared<GraphState>(GraphState{before->record, *last, before->sequence + 1});
  if (revised != nullptr)
    DescribeRevision(revisions.back()->record, revisions.back()->number, *revised, next->record);
  DescribeState(*last, next->record);
  if (!revisions.empty() || !notices.empty()) {
    BICLIQUE_TRY(store_.Commit(revisions, notices, history_limit_, next->record));
  }

  std::vector<std::shared_ptr<const Revision>> published;
  for (Entry& entry : entries) {
    if (entry.revision == nullptr) continue;
    // The feed needs no edges.
    entry.revision->log = storage::EdgeLogRecord();
    entry.revision->checkpoint.reset();
    published.push_back(std::move(entry.revision));
  }
  // One lock covers both, so that whoever has seen a revision in either finds it in the other.
  const Lock lock(state_mutex_);
  state_ = next;
  feed_.Publish(std::move(published), next->record);
  published_.notify_all();
  return absl::OkStatus();
}

}  // namespace biclique::server
