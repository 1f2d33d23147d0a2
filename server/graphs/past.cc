#include "server/graphs/past.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/time/time.h"
#include "server/base/convert.h"
#include "server/base/status.h"

namespace biclique::server {
namespace {

// Long enough for the several calls of one command, or of one view of the page.
constexpr std::chrono::seconds kRecentLife{10};

std::optional<Time> ParseIsoTime(std::string text) {
  constexpr size_t kDateSize = 10;
  if (text.size() < kDateSize || !absl::ascii_isdigit(text[0]) || text[4] != '-')
    return std::nullopt;
  if (text.size() > kDateSize && text[kDateSize] == ' ') text[kDateSize] = 'T';
  for (const char* hours : {"", "T%H:%M", "T%H:%M:%E*S"}) {
    for (const char* offset : {"", "%Ez"}) {
      absl::Time time;
      std::string error;
      if (*hours == '\0' && *offset != '\0') continue;
      if (absl::ParseTime(fmt::format("%Y-%m-%d{}{}", hours, offset), text, &time, &error)) {
        return absl::ToUnixMicros(time);
      }
    }
  }
  return std::nullopt;
}

bool HasTimes(const v1::GraphInfo& info) { return FromProto(info.options()).has_times(); }

// The time by which a revision is found. kNoTime before a graph with times has seen one.
Time TimeOf(const storage::UndoRecord& record, const v1::GraphInfo& info) {
  if (!HasTimes(info)) return record.committed_at();
  return record.has_clock() ? record.clock() : kNoTime;
}

std::string RangeOf(const storage::GraphRecord& graph) {
  const v1::GraphInfo& info = graph.info();
  const auto shown = [](const char* word, Time time) {
    return time == kNoTime
               ? ""
               : word + absl::FormatTime("%Y-%m-%dT%H:%M:%E*SZ", absl::FromUnixMicros(time),
                                         absl::UTCTimeZone());
  };
  Time last = HasTimes(info) && graph.has_clock() ? graph.clock() : kNoTime;
  if (!HasTimes(info) && info.has_committed_at()) last = FromSeconds(info.committed_at());
  if (graph.past().oldest_revision() == info.revision()) {
    return fmt::format("the graph {} has only the revision {}{}", Quote(info.name()),
                       info.revision(), shown(", of ", last));
  }
  return fmt::format("the graph {} has the revisions {} to {}{}{}", Quote(info.name()),
                     graph.past().oldest_revision(), info.revision(),
                     shown(", from ", TimeOf(graph.past().oldest(), info)),
                     shown(", up to ", last));
}

absl::Status TooOld(const std::string& what, const storage::GraphRecord& graph) {
  if (graph.past().oldest_revision() == 0) {
    return Error(Code::kOutOfRange,
                 "{} is before the first revision: {}; revision 0 is the empty graph", what,
                 RangeOf(graph));
  }
  return Error(Code::kOutOfRange,
               "{} is too old: {}; --history-size and --history-age say how much is kept", what,
               RangeOf(graph));
}

std::string Named(uint64_t revision) { return fmt::format("revision {}", revision); }

}  // namespace

PastRevisions::PastRevisions(Scheduler& scheduler, GraphStore store)
    : scheduler_(scheduler),
      store_(store),
      forgetting_(scheduler, [this] { return ForgetUnused(); }) {}

absl::Status PastRevisions::OrTooOld(const absl::Status& status, const std::string& what) const {
  if (!absl::IsNotFound(status)) return status;
  BICLIQUE_ASSIGN(const GraphStore::Pinned stored, store_.Pin());
  return TooOld(what, stored.record);
}

absl::StatusOr<storage::UndoRecord> PastRevisions::RecordOf(const GraphState& present,
                                                            uint64_t revision) const {
  const storage::Past& past = present.record.past();
  if (revision == past.oldest_revision()) return past.oldest();
  return store_.ReadUndo(revision, /*whole=*/false);
}

absl::StatusOr<uint64_t> PastRevisions::Find(const GraphState& present,
                                             const std::string& time) const {
  const std::optional<Time> wanted = ParseIsoTime(time);
  if (!wanted) {
    return Error(
        Code::kInvalidArgument,
        "{} is no revision and no time; give a number, or a date or time such as 2026-03-01 "
        "or 2026-03-01T14:30:00Z; {}",
        Quote(time), RangeOf(present.record));
  }
  // The revisions up to `low` are at or before that time, and those from `high` on are after it.
  uint64_t low = present.record.past().oldest_revision();
  Time found = TimeOf(present.record.past().oldest(), present.info());
  for (uint64_t high = present.info().revision() + 1; low + 1 < high;) {
    const uint64_t middle = std::midpoint(low, high);
    const absl::StatusOr<storage::UndoRecord> record = RecordOf(present, middle);
    BICLIQUE_TRY(OrTooOld(record.status(), time));
    if (const Time its = TimeOf(*record, present.info()); its <= *wanted) {
      low = middle;
      found = its;
    } else {
      high = middle;
    }
  }
  if (found == kNoTime || found > *wanted) return TooOld(time, present.record);
  return low;
}

absl::StatusOr<v1::GraphInfo> PastRevisions::Describe(const GraphState& present,
                                                      uint64_t revision) const {
  if (revision == present.info().revision()) return present.info();
  if (revision > present.info().revision()) {
    constexpr uint64_t kLooksLikeADate = 19700101;
    return Error(Code::kInvalidArgument, "revision {} is in the future: {}{}", revision,
                 RangeOf(present.record),
                 revision >= kLooksLikeADate ? "; write a date as 2026-03-01" : "");
  }
  if (revision < present.record.past().oldest_revision())
    return TooOld(Named(revision), present.record);
  const absl::StatusOr<storage::UndoRecord> record = RecordOf(present, revision);
  absl::StatusOr<v1::GraphInfo> info = record.ok() ? store_.ReadSetting(revision) : record.status();
  BICLIQUE_TRY(OrTooOld(info.status(), Named(revision)));
  info->set_name(present.info().name());
  info->set_history_id(present.info().history_id());
  info->set_revision(revision);
  info->set_edges(record->edges());
  if (revision > 0) info->set_committed_at(ToSeconds(record->committed_at()));
  return info;
}

absl::StatusOr<GraphView> PastRevisions::View(const GraphState& present, uint64_t revision,
                                              const std::function<absl::Status()>& interrupt) {
  BICLIQUE_ASSIGN(v1::GraphInfo info, Describe(present, revision));
  BICLIQUE_ASSIGN(const GraphOptions options, Resolved(info.options()));
  std::optional<FrozenGraph> start;
  uint64_t next = present.info().revision();
  if (const Lock lock(mutex_);
      recent_ && revision <= recent_->revision && recent_->revision < next) {
    start = recent_->graph;
    next = recent_->revision;
  }
  if (!start) start = present.view.Freeze();
  if (info.edges() == 0) {
    BICLIQUE_ASSIGN(const auto empty,
                    Engine::Create(WithoutIndexes(options), start->labels().secret()));
    start = empty->Freeze();
    next = revision;
  }
  const auto undos = [&](auto undo) -> absl::Status {
    for (; next > revision; --next) {
      BICLIQUE_TRY(interrupt());
      BICLIQUE_ASSIGN(const storage::UndoRecord record, store_.ReadUndo(next, /*whole=*/true));
      BICLIQUE_TRY(undo(record.undo()));
    }
    return absl::OkStatus();
  };
  const absl::StatusOr<FrozenGraph> graph = start->Rewind(options, undos);
  BICLIQUE_TRY(OrTooOld(graph.status(), Named(revision)));
  if (graph->graph().edges() != info.edges()) {
    return Error(Code::kDataLoss, "the history gives revision {} {} edges, where {} were committed",
                 revision, graph->graph().edges(), info.edges());
  }
  if (revision < present.info().revision() && info.edges() > 0) {
    const Lock lock(mutex_);
    recent_ = Recent{revision, *graph, scheduler_.now()};
    forgetting_.Wake();
  }
  // After an alter, a listing in the background has the sizes of the earlier options for a while.
  const EffectiveSizes sizes = SizesUnder(options, info.effective());
  *info.mutable_effective() = ToProto(sizes);
  const bool skipped = options.in_background() &&
                       store_.ReadStep(revision).value_or(ListingStep{0}).number != revision;
  return GraphView{std::move(info), graph->ListedAt(sizes), /*past=*/true, skipped};
}

std::optional<Instant> PastRevisions::ForgetUnused() {
  const Lock lock(mutex_);
  if (recent_ && scheduler_.now() < recent_->used_at + kRecentLife)
    return recent_->used_at + kRecentLife;
  recent_.reset();
  return std::nullopt;
}

}  // namespace biclique::server
