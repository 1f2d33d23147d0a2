#include "server/writing/committer.h"

#include <algorithm>
#include <utility>

#include "server/base/convert.h"
#include "server/base/status.h"
#include "server/writing/graph_record.h"

namespace biclique::server {
namespace {

constexpr uint64_t kMaxQueueBytes = uint64_t{16} << 20;

// The first one that a query would have answered with the setting of the entry's view.
uint64_t FirstRevisionOf(const Committer::Entry& entry) {
  if (entry.revision != nullptr) return entry.revision->number;
  if (entry.step != nullptr) return entry.step->from() + 1;
  return ListedRevision(*entry.view);
}

}  // namespace

Committer::Committer(Scheduler& scheduler, GraphStore store, Retention retention, GraphState state,
                     Feed& feed, std::function<void()> wake)
    : store_(store),
      retention_(retention),
      feed_(feed),
      wake_(std::move(wake)),
      state_(std::make_shared<const GraphState>(std::move(state))),
      routine_(scheduler, [this] {
        const Lock lock(mutex_);
        if (!queue_.empty() && !busy_) CommitQueue();
        return std::nullopt;
      }) {}

void Committer::Submit(Entry entry, bool overlap) {
  const Lock lock(mutex_);
  if (entry.revision != nullptr) queue_bytes_ += entry.revision->log.updates().size();
  if (entry.step != nullptr && entry.step->stored_parts == 0) {
    queue_bytes_ += entry.step->record.bytes();
  }
  queue_.push_back(std::move(entry));
  if (!overlap && !busy_) return CommitQueue();
  routine_.Wake();
  while (queue_bytes_ >= kMaxQueueBytes) written_.wait(mutex_);
}

std::optional<Instant> Committer::TrimIfDue(Instant now) {
  const Time due = retention_.DueOf(state()->record);
  if (due == kNever) return std::nullopt;
  // The system's clock may be set meanwhile.
  constexpr Time kLongestWait = 3600 * kSecond;
  if (const Time wait = due - WallTime(); wait > 0)
    return now + std::chrono::microseconds(std::min(wait, kLongestWait));
  const Lock lock(mutex_);
  if (queue_.empty() && !busy_) {
    queue_.push_back({nullptr, state()->view});
    routine_.Wake();
  }
  return std::nullopt;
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

  const Time trim_due = retention_.DueOf(state()->record);
  if (status.ok()) status = Commit(entries);
  // No failure of the store may pass for a refusal of the request.
  if (absl::IsNotFound(status)) status = absl::DataLossError(status.message());
  for (const Entry& entry : entries) {
    if (entry.done) entry.done(status);
  }
  entries.clear();
  const std::shared_ptr<const GraphState> after = state();
  const bool wakes = after->record.listing_lag() > 0 ||
                     retention_.DueOf(after->record) != trim_due || trim_due <= WallTime();

  mutex_.lock();
  status_ = status;
  busy_ = false;
  written_.notify_all();
  if (wakes) wake_();
  if (!status.ok()) EndWaits();
}

absl::Status Committer::Commit(std::vector<Entry>& entries) {
  const auto has_view = [](const Entry& entry) { return entry.view.has_value(); };
  const auto last = std::find_if(entries.rbegin(), entries.rend(), has_view);
  if (last == entries.rend()) return absl::OkStatus();
  const std::shared_ptr<const GraphState> before = state();
  auto next = std::make_shared<GraphState>(
      GraphState{before->record, *last->view, before->sequence + 1, before->stepped});
  GraphStore::News news;
  std::vector<std::shared_ptr<const ListingStep>> steps;
  const EngineView* earlier = &before->view;
  for (Entry& entry : entries) {
    if (entry.view && !HaveSameSetting(*std::exchange(earlier, &*entry.view), *entry.view)) {
      storage::Past& past = *next->record.mutable_past();
      past.set_setting_since(std::max(past.setting_since(), FirstRevisionOf(entry)));
      DescribeSetting(*entry.view, news.settings[past.setting_since()]);
    }
    for (const Notice& notice : entry.notices) news.notices.push_back(&notice);
    if (entry.revision != nullptr) {
      news.revisions.push_back(entry.revision.get());
      DescribeRevision(*entry.revision, *entry.view, next->record);
    }
    if (entry.stepped != nullptr) next->stepped = entry.stepped;
    if (entry.step == nullptr) continue;
    news.steps.push_back(entry.step.get());
    steps.push_back(std::move(entry.step));
    *next->record.mutable_committed_sizes() = ToProto(entry.view->sizes().effective);
  }
  DescribeState(next->view, next->record);
  if (!next->view.options().defers_groups()) next->stepped = nullptr;
  if (next->stepped != nullptr && next->record.listing_lag() == 0) {
    next->stepped = std::make_shared<EngineView>(next->view);
  }
  if (!news.revisions.empty() || !news.steps.empty() || !news.notices.empty() ||
      !news.settings.empty() || retention_.DueOf(next->record) <= WallTime()) {
    BICLIQUE_TRY(store_.Commit(news, retention_, next->record));
  }
  // One lock covers both, so that whoever has seen a revision in either finds it in the other.
  const Lock lock(state_mutex_);
  state_ = next;
  feed_.Publish(std::move(steps), next->record);
  published_.notify_all();
  return absl::OkStatus();
}

}  // namespace biclique::server
