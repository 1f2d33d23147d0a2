#include "server/feed/sweep.h"

#include <algorithm>
#include <utility>

#include "server/base/status.h"

namespace biclique::server {
namespace {

// A walk ends after about this many bytes, so that one who catches up does not hold up the rest.
constexpr uint64_t kWalkBytes = uint64_t{16} << 20;
constexpr uint64_t kStepBytes = 4096;

}  // namespace

void Sweep::Run(std::vector<Subscriber*> subscribers, uint64_t head) {
  std::erase_if(subscribers,
                [&](Subscriber* one) { return one->position.revision > one->stop.value_or(head); });
  std::ranges::sort(subscribers, {}, &Subscriber::position);
  riders_.reserve(subscribers.size());  // Pointers to riders stay valid.
  for (std::span<Subscriber*> waiting = subscribers; !waiting.empty();) Walk(waiting, head);
}

void Sweep::Walk(std::span<Subscriber*>& waiting, uint64_t last) {
  at_ = waiting.front()->position;
  absl::Status status;
  for (cost_ = 0; status.ok() && at_.revision <= last && cost_ < kWalkBytes; cost_ += kStepBytes) {
    for (; !waiting.empty() && waiting.front()->position == at_; waiting = waiting.subspan(1)) {
      Board(*waiting.front());
      last = std::min(last, waiting.front()->stop.value_or(last));
    }
    if (aboard_ == 0) break;
    status = Step();
  }
  for (Rider& rider : riders_) {
    if (!rider.aboard) continue;
    rider.subscriber->position = at_;
    if (!status.ok()) End(rider, status);
  }
  riders_.clear();
  aboard_ = 0;
  taking_all_.clear();
  summary_only_.clear();
  by_size_.clear();
  by_anchor_.clear();
  matched_revision_.clear();
}

void Sweep::Board(Subscriber& subscriber) {
  Rider& rider = riders_.emplace_back(Rider{&subscriber});
  ++aboard_;
  if (!subscriber.follows_listing()) {
    summary_only_.push_back(&rider);
  } else if (subscriber.selection.takes_all()) {
    taking_all_.push_back(&rider);
  } else if (const std::string* anchor = subscriber.selection.anchor()) {
    by_anchor_[*anchor].push_back(&rider);
  } else {
    by_size_.push_back(&rider);
  }
  if (subscriber.added + subscriber.removed > 0 || subscriber.owed_reset) NoteNews(rider);
}

bool Sweep::TakesGroups(const Rider& rider) const {
  return rider.aboard && at_.revision == step_.from() + 1 &&
         (at_.revision == step_.number || rider.subscriber->accepts_steps);
}

void Sweep::NoteNews(Rider& rider) {
  if (rider.subscriber->selection.takes_all()) return;
  if (!std::exchange(rider.in_revision, true)) matched_revision_.push_back(&rider);
}

void Sweep::End(Rider& rider, const absl::Status& status) {
  rider.subscriber->End(status);
  rider.aboard = false;
  --aboard_;
}

void Sweep::LeaveIfFull(Rider& rider, Position next) {
  if (rider.subscriber->events.sink().has_room()) return;
  rider.subscriber->position = next;
  rider.aboard = false;
  --aboard_;
}

absl::Status Sweep::Step() {
  if (at_.revision > step_.number || at_.revision <= step_.from()) {
    BICLIQUE_ASSIGN(step_, history_.StepOf(at_.revision));
  }
  uint32_t end = 0;
  for (const auto& change : step_.record.families()) {
    end += change.parts();
    if (at_.part < end) {
      BICLIQUE_TRY(DeliverPart(change.family()));
      ++at_.part;
      return absl::OkStatus();
    }
  }
  BICLIQUE_TRY(DeliverCommits());
  at_ = {step_.number + 1, 0};
  return absl::OkStatus();
}

absl::Status Sweep::DeliverCommits() {
  const auto takes_summary = [](const Rider* rider) {
    return rider->aboard && rider->subscriber->takes_summaries;
  };
  SharedBytes summary;
  if (step_.record.summary() && (std::ranges::any_of(taking_all_, takes_summary) ||
                                 std::ranges::any_of(summary_only_, takes_summary))) {
    BICLIQUE_ASSIGN(const Part part, history_.ReadPart(step_, at_.part));
    summary = part.events;
    cost_ += summary->size();
  }
  // A client would take a progress event for a commit of each revision.
  if (step_.record.has_reset() || step_.record.skipped() > 0) {
    for (Rider& rider : riders_) DeliverCommit(rider, summary);
  } else if (step_.record.has_suspended()) {
    for (Rider& rider : riders_) {
      const Subscriber& one = *rider.subscriber;
      if (one.follows_listing() ? one.selection.takes_all() || !one.knows_suspension
                                : summary != nullptr) {
        DeliverCommit(rider, summary);
      }
    }
  } else {
    for (Rider* rider : taking_all_) DeliverCommit(*rider, summary);
    for (Rider* rider : matched_revision_) DeliverCommit(*rider, summary);
    if (summary != nullptr) {
      for (Rider* rider : summary_only_) DeliverCommit(*rider, summary);
    }
  }
  matched_revision_.clear();
  return absl::OkStatus();
}

absl::Status Sweep::DeliverPart(v1::GroupFamily family) {
  const auto takes_part = [&](const Rider* rider) {
    return TakesGroups(*rider) && rider->subscriber->detail == Detail::kGroups &&
           rider->subscriber->selection.Wants(family);
  };
  const bool filtering =
      (!by_size_.empty() || !by_anchor_.empty()) && at_.revision == step_.from() + 1;
  if (!filtering && std::ranges::none_of(taking_all_, takes_part)) return absl::OkStatus();

  BICLIQUE_ASSIGN(const Part part, history_.ReadPart(step_, at_.part));
  cost_ += part.events->size();
  const auto takes_unpacked = [&](const Rider* rider) {
    return takes_part(rider) && part.packed() && !rider->subscriber->accepts_packed;
  };
  const bool unpacking = std::ranges::any_of(taking_all_, takes_unpacked);
  if (filtering || unpacking) BICLIQUE_TRY(part_.Decode(*part.events));
  if (unpacking) {
    BeginEvents(family, [&](const SharedBytes& events) {
      cost_ += events->size();
      for (Rider* rider : taking_all_) {
        if (takes_unpacked(rider)) rider->subscriber->events.Encoded(events);
      }
    });
    for (const DecodedPart::Entry& group : part_.groups()) {
      encoder_.Add(group.left, group.right, group.id, group.fate);
    }
    encoder_.End();
  }
  const Position next = {at_.revision, at_.part + 1};
  for (Rider* rider : taking_all_) {
    if (!takes_part(rider)) continue;
    if (!takes_unpacked(rider)) rider->subscriber->events.Encoded(part.events);
    LeaveIfFull(*rider, next);
  }
  if (!filtering) return absl::OkStatus();

  for (Rider* rider : by_size_) {
    for (size_t i = 0; TakesGroups(*rider) && i < part_.groups().size(); ++i) {
      if (rider->subscriber->selection.Matches(family, part_, part_.groups()[i])) Match(*rider, i);
    }
  }
  if (!by_anchor_.empty()) MatchAnchored(family);
  for (Rider* rider : matched_part_) {
    DeliverMatches(*rider, family);
    LeaveIfFull(*rider, next);
  }
  matched_part_.clear();
  return absl::OkStatus();
}

void Sweep::BeginEvents(v1::GroupFamily family, std::function<void(const SharedBytes&)> output) {
  encoder_.Begin({.envelope = GroupEncoder::Envelope::kWatch,
                  .revision = step_.number,
                  .family = family,
                  .vertices = part_.names().size(),
                  .name = [this](VertexId vertex) { return part_.names()[vertex]; },
                  .output =
                      [output = std::move(output)](std::string events) {
                        output(std::make_shared<const std::string>(std::move(events)));
                      }});
}

void Sweep::MatchAnchored(v1::GroupFamily family) {
  bool any = false;
  anchored_at_.clear();
  for (const std::string_view name : part_.names()) {
    const auto found = by_anchor_.find(name);
    anchored_at_.push_back(found == by_anchor_.end() ? nullptr : &found->second);
    any |= found != by_anchor_.end();
  }
  if (!any) return;

  const Riders* const* const anchored_at = anchored_at_.data();
  for (size_t i = 0; i < part_.groups().size(); ++i) {
    const DecodedPart::Entry& group = part_.groups()[i];
    for (const Side side : {Side::kLeft, Side::kRight}) {
      for (const VertexId vertex : side == Side::kLeft ? group.left : group.right) {
        if (anchored_at[vertex] == nullptr) continue;
        for (Rider* rider : *anchored_at[vertex]) {
          const Selection& selection = rider->subscriber->selection;
          if (TakesGroups(*rider) && selection.MatchesAnchored(family, part_, group, side)) {
            Match(*rider, i);
          }
        }
      }
    }
  }
}

void Sweep::Match(Rider& rider, size_t group) {
  if (rider.matches.empty()) matched_part_.push_back(&rider);
  rider.matches.push_back(static_cast<uint32_t>(group));
}

void Sweep::DeliverMatches(Rider& rider, v1::GroupFamily family) {
  Subscriber& subscriber = *rider.subscriber;
  NoteNews(rider);
  subscriber.ReportUpTo(at_.revision - 1);
  BeginEvents(family, [&](const SharedBytes& events) { subscriber.events.Encoded(events); });
  for (const uint32_t match : rider.matches) {
    const DecodedPart::Entry& group = part_.groups()[match];
    ++(group.fate == v1::FATE_ADDED ? subscriber.added : subscriber.removed);
    if (subscriber.detail == Detail::kGroups)
      encoder_.Add(group.left, group.right, group.id, group.fate);
  }
  encoder_.End();
  rider.matches.clear();
}

void Sweep::DeliverCommit(Rider& rider, const SharedBytes& summary) {
  if (!rider.aboard) return;
  Subscriber& subscriber = *rider.subscriber;
  const storage::StepRecord& record = step_.record;
  const uint64_t revision = step_.number;
  subscriber.ReportUpTo(at_.revision - 1);
  std::optional<v1::WatchEvent::Reset> reset = std::exchange(subscriber.owed_reset, std::nullopt);
  if (!TakesGroups(rider)) {
    if (!record.has_suspended()) reset = record.reset_instead();
  } else if (subscriber.selection.takes_all() && subscriber.follows_listing()) {
    for (const auto& change : record.families()) {
      if (!subscriber.selection.Wants(change.family())) continue;
      subscriber.added += change.added();
      subscriber.removed += change.removed();
    }
  }
  if (record.has_reset()) reset = record.reset();
  if (!subscriber.accepts_steps && at_.revision < revision) {
    // It takes each revision to be exact, so its copy must end before those that are skipped.
    if (subscriber.follows_listing() && !subscriber.knows_suspension) {
      subscriber.events.Reset(at_.revision, record.reset_instead());
      subscriber.events.Commit(subscriber.reported, at_.revision, 0, 0,
                               &storage::StepRecord::default_instance());
      subscriber.reported = at_.revision;
    }
    subscriber.ReportUpTo(revision - 1);
  }
  // A summary is complete however many groups there are.
  if (reset && (subscriber.follows_listing() || reset->cause() == v1::RESET_CAUSE_LOAD ||
                reset->cause() == v1::RESET_CAUSE_ALTER)) {
    subscriber.events.Reset(revision, *reset);
    subscriber.knows_suspension = false;
  }
  if (record.has_suspended()) {
    const absl::Status told =
        subscriber.TellSuspended(revision, record.suspended().reason(), /*standalone=*/false);
    if (!told.ok()) return End(rider, told);
  }
  if (summary != nullptr && subscriber.takes_summaries) subscriber.events.Encoded(summary);
  subscriber.events.Commit(std::exchange(subscriber.reported, revision), revision,
                           std::exchange(subscriber.added, 0), std::exchange(subscriber.removed, 0),
                           &record);
  rider.in_revision = false;
  LeaveIfFull(rider, {revision + 1, 0});
}

}  // namespace biclique::server
