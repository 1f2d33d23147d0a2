#include "server/feed/sweep.h"

#include <algorithm>
#include <utility>

#include "server/base/status.h"
#include "server/encoding/group_packer.h"

namespace biclique::server {
namespace {

// A walk ends after about this many bytes, so that one who catches up does not hold up the rest.
constexpr uint64_t kWalkBytes = uint64_t{16} << 20;
constexpr uint64_t kStepBytes = 4096;

}  // namespace

void Sweep::Run(std::vector<Subscriber*> subscribers, uint64_t head) {
  std::erase_if(subscribers, [&](Subscriber* one) {
    return one->net ? one->net->ready() == nullptr
                    : one->position.revision > one->stop.value_or(head);
  });
  std::ranges::sort(subscribers, {},
                    [](const Subscriber* one) { return std::pair(Lane::Of(*one), one->position); });
  for (std::span<Subscriber*> waiting = subscribers; !waiting.empty();) Walk(waiting, head);
}

void Sweep::Walk(std::span<Subscriber*>& waiting, uint64_t last) {
  lane_ = Lane::Of(*waiting.front());
  at_ = waiting.front()->position;
  // The last subscriber to get its commit would else free it.
  const std::shared_ptr<NetStep> held = lane_.net != nullptr ? waiting.front()->net->step : nullptr;
  if (held != nullptr) last = at_.revision;
  absl::Status status;
  for (cost_ = 0; status.ok() && at_.revision <= last && cost_ < kWalkBytes; cost_ += kStepBytes) {
    for (; !waiting.empty() && waiting.front()->position == at_ &&
           Lane::Of(*waiting.front()) == lane_;
         waiting = waiting.subspan(1)) {
      Attach(*waiting.front());
      last = std::min(last, waiting.front()->stop.value_or(last));
    }
    if (attached_count_ == 0) break;
    status = Step();
  }
  for (Subscriber* subscriber : walking_) {
    subscriber->sweep.has_news = false;
    if (!subscriber->sweep.attached) continue;
    Detach(*subscriber, at_);
    if (!status.ok()) subscriber->End(status);
  }
  for (Subscribers* list : {&walking_, &taking_all_, &summary_only_, &unanchored_, &with_news_})
    list->clear();
  has_anchored_ = false;
  paired_ = nullptr;
  if (held != nullptr) step_ = {};
}

void Sweep::Attach(Subscriber& subscriber) {
  walking_.push_back(&subscriber);
  subscriber.sweep.attached = true;
  ++attached_count_;
  if (!subscriber.follows_listing()) {
    summary_only_.push_back(&subscriber);
  } else if (subscriber.selection.anchored()) {
    has_anchored_ = true;
  } else {
    unanchored_.push_back(&subscriber);
    if (subscriber.selection.takes_all()) taking_all_.push_back(&subscriber);
  }
  if (subscriber.counts.total() > 0 || subscriber.owed_reset) NoteNews(subscriber);
  if (subscriber.paired != nullptr) paired_ = std::exchange(subscriber.paired, nullptr);
  matcher_has_paired_ = false;
}

bool Sweep::TakesGroups(const Subscriber& subscriber) const {
  if (!subscriber.sweep.attached || lane_.net != nullptr) return subscriber.sweep.attached;
  return at_.revision == step_.from() + 1 &&
         (at_.revision == step_.number || subscriber.accepts.steps);
}

bool Sweep::TakesMatches(const Subscriber& subscriber, v1::GroupFamily family, bool packed) const {
  return TakesGroups(subscriber) && subscriber.selection.Wants(family) &&
         subscriber.NeedsMatches(packed);
}

void Sweep::NoteNews(Subscriber& subscriber) {
  if (subscriber.selection.takes_all()) return;
  if (!std::exchange(subscriber.sweep.has_news, true)) with_news_.push_back(&subscriber);
}

void Sweep::Detach(Subscriber& subscriber, Position next) {
  subscriber.position = next;
  if (next.part > 0) subscriber.paired = paired_;
  subscriber.sweep.attached = false;
  --attached_count_;
}

void Sweep::DetachIfFull(Subscriber& subscriber, Position next) {
  if (!subscriber.events.sink().has_room()) Detach(subscriber, next);
}

absl::Status Sweep::Step() {
  if (lane_.net != nullptr) {
    BICLIQUE_TRY(lane_.net->made.status());
    step_ = {lane_.net->made->number, lane_.net->made->record};
  } else if (at_.revision > step_.number || at_.revision <= step_.from()) {
    BICLIQUE_ASSIGN(step_, history_.StepOf(at_.revision));
  }
  if (lane_.by) {
    if (paired_ == nullptr) BICLIQUE_TRY(Pair());
    const uint32_t first = paired_ != nullptr ? paired_->StartOfSlice(at_.part) : 0;
    if (paired_ != nullptr && first < paired_->table().groups.size()) {
      if (!std::exchange(matcher_has_paired_, true)) {
        matcher_.Begin(paired_->table().names,
                       [&](const Subscriber& one) { return TakesGroups(one); });
      }
      DeliverMatches(paired_->table(), first, paired_->StartOfSlice(at_.part + 1),
                     v1::GROUP_FAMILY_BICLIQUES, /*packed=*/false);
      ++at_.part;
      return absl::OkStatus();
    }
    paired_ = nullptr;
  } else {
    uint32_t end = 0;
    for (const auto& change : step_.record.families()) {
      end += change.parts();
      if (at_.part >= end) continue;
      BICLIQUE_TRY(DeliverPart(change.family()));
      ++at_.part;
      return absl::OkStatus();
    }
  }
  BICLIQUE_TRY(DeliverCommits());
  at_ = {step_.number + 1, 0};
  return absl::OkStatus();
}

absl::StatusOr<Part> Sweep::ReadPart(uint32_t part) {
  absl::StatusOr<Part> read =
      lane_.net != nullptr ? lane_.net->made->parts[part] : history_.ReadPart(step_, part);
  if (read.ok()) cost_ += read->events->size();
  return read;
}

absl::Status Sweep::DeliverPart(v1::GroupFamily family) {
  const auto wants = [&](const Subscriber* subscriber) {
    return TakesGroups(*subscriber) && subscriber->selection.Wants(family) &&
           (subscriber->detail == Detail::kGroups || subscriber->NeedsMatches(/*packed=*/true));
  };
  if (!has_anchored_ && std::ranges::none_of(unanchored_, wants)) return absl::OkStatus();
  BICLIQUE_ASSIGN(Part part, ReadPart(at_.part));
  const bool packed = part.packed();
  for (Subscriber* subscriber : taking_all_) {
    if (!wants(subscriber) || subscriber->NeedsMatches(packed)) continue;
    if (part.lacks_ids()) {
      BICLIQUE_ASSIGN(part, RestoreIds(part.stored, step_.number, ids_));
    }
    subscriber->events.Encoded(part.events);
    DetachIfFull(*subscriber, {at_.revision, at_.part + 1});
  }
  const auto takes = [&](const Subscriber& subscriber) {
    return TakesMatches(subscriber, family, packed);
  };
  const bool wanted =
      std::ranges::any_of(unanchored_, [&](Subscriber* one) { return takes(*one); });
  if (!wanted && !has_anchored_) return absl::OkStatus();
  BICLIQUE_TRY(part_.Open(part));
  const GroupTable& table = part_.table();
  if (!matcher_.Begin(table.names, takes) && !wanted) return absl::OkStatus();
  BICLIQUE_TRY(part_.ReadGroups());
  if (!table.has_ids) ids_.Begin(table.names);
  DeliverMatches(table, 0, static_cast<uint32_t>(table.groups.size()), family, packed);
  return absl::OkStatus();
}

absl::Status Sweep::Pair() {
  const auto takes = [&](const Subscriber& subscriber) { return TakesGroups(subscriber); };
  const auto read = [&](uint32_t part) { return ReadPart(part); };
  matcher_has_paired_ = false;
  if (lane_.net != nullptr) paired_ = lane_.net->paired[*lane_.by];
  const uint32_t parts = paired_ == nullptr ? GroupPartCount(step_.record) : 0;
  bool wanted = std::ranges::any_of(unanchored_, [&](Subscriber* one) { return takes(*one); });
  for (uint32_t i = 0; !wanted && has_anchored_ && i < parts; ++i) {
    BICLIQUE_ASSIGN(Part part, read(i));
    BICLIQUE_TRY(part_.Open(std::move(part)));
    wanted = matcher_.Begin(part_.table().names, takes);
  }
  if (!wanted || parts == 0) return absl::OkStatus();
  BICLIQUE_ASSIGN(paired_, PairParts(parts, read, *lane_.by, ids_, part_));
  return absl::OkStatus();
}

void Sweep::DeliverMatches(const GroupTable& table, uint32_t first, uint32_t end,
                           v1::GroupFamily family, bool packed) {
  const auto takes = [&](const Subscriber& subscriber) {
    return TakesMatches(subscriber, family, packed);
  };
  Subscribers others = unanchored_;
  std::erase_if(others, [&](const Subscriber* subscriber) { return !takes(*subscriber); });
  // One that wants the same as the subscriber before it gets the same bytes.
  const Subscriber* last = nullptr;
  std::vector<uint32_t> matches;
  std::vector<SharedBytes> events;
  ChangeCounts counts;
  for (Subscriber* subscriber : matcher_.Match(table, first, end, others, takes)) {
    const GroupShape& shape = subscriber->selection.shape();
    if (last == nullptr || last->detail != subscriber->detail || last->selection.shape() != shape ||
        matches != subscriber->sweep.matches) {
      matches = std::move(subscriber->sweep.matches);
      events.clear();
      counts = {};
      encoder_.Begin({.envelope = GroupEncoder::Envelope::kWatch,
                      .revision = step_.number,
                      .family = family,
                      .vertices = table.names.size(),
                      .name = [&table](VertexId vertex) { return table.names[vertex]; },
                      .output =
                          [&](std::string bytes) {
                            cost_ += bytes.size();
                            events.push_back(std::make_shared<const std::string>(std::move(bytes)));
                          },
                      .shape = shape});
      EncodeEntries(table, matches, &ids_,
                    subscriber->detail == Detail::kGroups ? &encoder_ : nullptr, counts);
      encoder_.End();
    }
    last = subscriber;
    subscriber->sweep.matches = std::vector<uint32_t>();
    NoteNews(*subscriber);
    subscriber->ReportUpTo(at_.revision - 1);
    for (const SharedBytes& bytes : events) subscriber->events.Encoded(bytes);
    subscriber->counts += counts;
    DetachIfFull(*subscriber, {at_.revision, at_.part + 1});
  }
}

absl::Status Sweep::DeliverCommits() {
  const auto takes_summary = [](const Subscriber* subscriber) {
    return subscriber->sweep.attached && subscriber->takes_summaries;
  };
  SharedBytes summary;
  if (step_.record.summary() && (std::ranges::any_of(taking_all_, takes_summary) ||
                                 std::ranges::any_of(summary_only_, takes_summary))) {
    BICLIQUE_ASSIGN(const Part part, ReadPart(GroupPartCount(step_.record)));
    summary = part.events;
  }
  // A client would take a progress event for a commit of each revision.
  if (lane_.net != nullptr || step_.record.has_reset() || step_.record.skipped() > 0) {
    for (Subscriber* subscriber : walking_) DeliverCommit(*subscriber, summary);
  } else if (step_.record.has_suspended()) {
    for (Subscriber* subscriber : walking_) {
      if (subscriber->follows_listing()
              ? subscriber->selection.takes_all() || !subscriber->knows_suspension
              : summary != nullptr) {
        DeliverCommit(*subscriber, summary);
      }
    }
  } else {
    for (Subscriber* subscriber : taking_all_) DeliverCommit(*subscriber, summary);
    for (Subscriber* subscriber : with_news_) DeliverCommit(*subscriber, summary);
    if (summary != nullptr) {
      for (Subscriber* subscriber : summary_only_) DeliverCommit(*subscriber, summary);
    }
  }
  with_news_.clear();
  return absl::OkStatus();
}

void Sweep::DeliverCommit(Subscriber& subscriber, const SharedBytes& summary) {
  if (!subscriber.sweep.attached) return;
  subscriber.sweep.has_news = false;
  if (TakesGroups(subscriber) && subscriber.counts_from_record()) {
    subscriber.counts = {};
    for (const auto& change : step_.record.families()) {
      if (subscriber.selection.Wants(change.family()))
        subscriber.counts += {change.added(), change.removed()};
    }
  }
  const Position next = {step_.number + 1, 0};
  if (lane_.net != nullptr) {
    subscriber.CommitNetStep();
    return Detach(subscriber, next);
  }
  const absl::Status status =
      subscriber.CommitStep(step_, at_.revision, TakesGroups(subscriber), summary);
  if (status.ok()) return DetachIfFull(subscriber, next);
  Detach(subscriber, at_);
  subscriber.End(status);
}

}  // namespace biclique::server
