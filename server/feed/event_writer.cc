#include "server/feed/event_writer.h"

#include <tuple>
#include <utility>

#include "core/types.h"
#include "proto/options.h"
#include "server/encoding/wire.h"

namespace biclique::server {
namespace {

constexpr size_t kFrameBytes = size_t{1} << 20;
// Below this size a copy is cheaper than a reference.
constexpr size_t kCopyBytes = 1024;

}  // namespace

void EventWriter::Encoded(const std::shared_ptr<const std::string>& part) {
  for (std::string_view rest = *part; !rest.empty();) {
    const std::string_view event = rest.substr(0, wire::FirstFieldSize(rest));
    rest.remove_prefix(event.size());
    if (event.size() < kCopyBytes) {
      tail_.append(event);
    } else {
      if (!tail_.empty()) frame_.Append(std::exchange(tail_, {}));
      frame_.Append({part, event});
    }
    FlushIfLarge();
  }
}

void EventWriter::Reset(uint64_t revision, const v1::WatchEvent::Reset& reset) {
  v1::WatchEvent event;
  *event.mutable_reset() = reset;
  Add(revision, event);
}

void EventWriter::Suspended(uint64_t revision, const std::string& reason, bool standalone) {
  v1::WatchEvent event;
  event.mutable_suspended()->set_reason(reason);
  event.mutable_suspended()->set_standalone(standalone);
  Add(revision, event);
}

void EventWriter::Commit(uint64_t from, uint64_t revision, const ChangeCounts& counts,
                         const storage::StepRecord* record, const EffectiveSizes* sizes) {
  v1::WatchEvent event;
  counts.AddTo(*event.mutable_commit());
  event.mutable_commit()->set_snapshot(record == nullptr);
  if (from + 1 < revision || sizes != nullptr) event.mutable_commit()->set_from_revision(from);
  if (sizes != nullptr) *event.mutable_commit()->mutable_effective() = api::ToProto(*sizes);
  if (record != nullptr && record->has_committed_at()) {
    event.mutable_commit()->set_committed_at(ToSeconds(record->committed_at()));
    if (record->has_clock()) event.mutable_commit()->set_clock(ToSeconds(record->clock()));
  }
  Add(revision, event);
}

void EventWriter::Progress(uint64_t revision) {
  v1::WatchEvent event;
  event.mutable_progress();
  Add(revision, event);
}

bool EventWriter::Flush() {
  if (!tail_.empty()) frame_.Append(std::exchange(tail_, {}));
  if (frame_.pieces.empty()) return false;
  sink_->Send(std::exchange(frame_, {}));
  return true;
}

void EventWriter::Add(uint64_t revision, v1::WatchEvent& event) {
  event.set_revision(revision);
  wire::AppendHeader(v1::WatchResponse::kEventsFieldNumber, event.ByteSizeLong(), tail_);
  std::ignore = event.AppendToString(&tail_);  // An event is far below Protobuf's limit.
  FlushIfLarge();
}

void EventWriter::FlushIfLarge() {
  if (frame_.bytes + tail_.size() >= kFrameBytes) Flush();
}

}  // namespace biclique::server
