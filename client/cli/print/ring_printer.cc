#include "client/cli/print/ring_printer.h"

#include <array>
#include <span>

#include "absl/strings/str_format.h"
#include "client/cli/print/csv.h"
#include "core/duration.h"

namespace biclique::cli {
namespace {

void AddRingFields(const Ring& ring, Record& record) {
  record.Real("score", ring.score)
      .Number("edges", ring.edges)
      .Real("density", ring.density())
      .Real("expected_edges", ring.expected_edges)
      .When("first_time", ring.first_time)
      .When("last_time", ring.last_time);
  if (ring.within != 0) {
    std::vector<Time> starts;
    for (const RingMember& target : ring.members[ring.one_set ? Side::kLeft : Side::kRight])
      starts.push_back(target.period_start);
    record.Real("within", ToSeconds(ring.within))
        .Number("timely_edges", ring.timely_edges)
        .Whens("period_starts", starts);
  }
  for (const Side side : kSides) {
    if (ring.one_set && side == Side::kRight) break;
    std::vector<std::string_view> names;
    std::vector<uint64_t> inside;
    std::vector<uint64_t> outside;
    for (const RingMember& member : ring.members[side]) {
      names.emplace_back(member.name);
      inside.push_back(member.inside);
      outside.push_back(member.outside);
    }
    const std::string key = ring.one_set ? "vertices" : side == Side::kLeft ? "left" : "right";
    record.Strings(key, names).Numbers(key + "_inside", inside).Numbers(key + "_outside", outside);
  }
}

void AddClosing(const RingEvent& closing, Record& record) {
  record.String("reason", NameOf(closing.reason));
  if (closing.cause != RingEvent::Cause::kNone) record.String("cause", NameOf(closing.cause));
  if (closing.merged_into != 0) record.Number("merged_into", closing.merged_into);
}

void PrintRingText(const Ring& ring, const GraphOptions& graph, Output& out) {
  constexpr size_t kMostNames = 4;
  out.Text("ring ").Number(ring.id).Text("  ").Text(Summary(ring)).Text(" ");
  for (const Side side : kSides) {
    const std::span members = ring.members[side];
    if (side == Side::kRight && !ring.one_set) out.Text(" |");
    if (!graph.side_names.empty()) out.Text(" ").Text(Printable(graph.NameOf(side))).Text(":");
    for (const RingMember& member : members.first(std::min(kMostNames, members.size()))) {
      out.Text(" ").Name(member.name);
    }
    if (members.size() > kMostNames) out.Text(" (+").Number(members.size() - kMostNames).Text(")");
  }
  out.Text("\n");
}

}  // namespace

const char* NameOf(RingEvent::Kind kind) {
  constexpr std::array kNames = {"opened", "changed", "closed", "other"};
  return kNames[std::min(static_cast<size_t>(kind), kNames.size() - 1)];
}

const char* NameOf(RingEvent::Reason reason) {
  constexpr std::array kNames = {"other", "dissolved", "merged", "displaced", "untracked"};
  const auto code = static_cast<size_t>(reason);
  return kNames[code < kNames.size() ? code : 0];
}

const char* NameOf(RingEvent::Cause cause) {
  constexpr std::array kNames = {"", "expired", "deleted", "ignored", "other"};
  return kNames[std::min(static_cast<size_t>(cause), kNames.size() - 1)];
}

std::string Summary(const Ring& ring) {
  const size_t rows = ring.members.left().size();
  std::string text = ring.one_set ? absl::StrFormat("%d vertices", rows)
                                  : absl::StrFormat("%d x %d", rows, ring.members.right().size());
  absl::StrAppendFormat(&text, ", %d edges (%.0f%%) where chance gives %.1f", ring.edges,
                        100 * ring.density(), ring.expected_edges);
  if (ring.within != 0)
    absl::StrAppendFormat(&text, ", %d of them within %s", ring.timely_edges,
                          FormatDuration(ring.within));
  absl::StrAppendFormat(&text, ", score %.1f", ring.score);
  if (ring.first_time != kNoTime)
    absl::StrAppendFormat(&text, ", from %s to %s", ShownTime(ring.first_time),
                          ShownTime(ring.last_time));
  return text;
}

std::string ReasonOf(const RingEvent& closing) {
  constexpr std::array kCauses = {"", " through expiry", " through deletes",
                                  " through the ignore list", ""};
  if (closing.merged_into != 0)
    return absl::StrFormat("%s into ring %d", NameOf(closing.reason), closing.merged_into);
  return std::string(NameOf(closing.reason)) +
         kCauses[std::min(static_cast<size_t>(closing.cause), kCauses.size() - 1)];
}

void PrintRingEvent(const RingEvent& event, bool json, Output& out) {
  const bool closed = event.kind == RingEvent::Kind::kClosed;
  if (!json) {
    out.Text(absl::StrFormat("revision %d: %d edges, score %.1f; %s at %s\n", event.revision,
                             event.ring.edges, event.ring.score,
                             closed ? "then " + ReasonOf(event) : NameOf(event.kind),
                             ShownTime(event.clock != kNoTime ? event.clock : event.committed_at)));
    return;
  }
  Record record(out, true);
  record.Number("revision", event.revision)
      .String("event", std::string("ring_") + NameOf(event.kind))
      .Number("id", event.ring.id)
      .Number("sequence", event.sequence)
      .When("committed_at", event.committed_at)
      .When("clock", event.clock)
      .Real("score", event.ring.score)
      .Number("edges", event.ring.edges);
  if (closed) AddClosing(event, record);
  record.End();
}

void PrintRing(const Ring& ring, std::optional<uint64_t> revision,
               const std::optional<RingEvent>& closing, const GraphOptions& graph, bool json,
               Output& out) {
  if (!json)
    return PrintRingText(ring, graph,
                         out.Text(closing ? "closed, " + ReasonOf(*closing) + ": " : ""));
  Record record(out, true);
  revision ? record.Number("id", ring.id).Number("revision", *revision)
           : record.Number("rank", ring.id);
  if (closing) {
    AddClosing(*closing, record.Bool("closed", true));
    record.When("closed_at", closing->committed_at);
  }
  AddRingFields(ring, record);
  record.End();
}

void PrintRingsCsv(const std::vector<Ring>& rings, const GraphOptions& graph, Output& out) {
  const auto when = [](Time time) { return time == kNoTime ? "" : ShownTime(time); };
  BeginCsv("ring,score,edges,within,first_time,last_time,inside,outside,period_start,side,vertex",
           out);
  for (const Ring& ring : rings) {
    const std::string whole =
        absl::StrFormat("%d,%.2f,%d,%s,%s,%s", ring.id, ring.score, ring.edges,
                        ring.within == 0 ? "" : FormatDuration(ring.within), when(ring.first_time),
                        when(ring.last_time));
    for (const Side side : kSides) {
      for (const RingMember& member : ring.members[side]) {
        CsvMember(absl::StrFormat("%s,%d,%d,%s,", whole, member.inside, member.outside,
                                  when(member.period_start)),
                  ring.one_set ? "member" : graph.NameOf(side), member.name, out);
      }
    }
  }
}

void PrintWatchedRing(const RingEvent& event, const client::Cursor& cursor,
                      const GraphOptions& graph, bool json, Output& out) {
  if (event.kind > RingEvent::Kind::kClosed) return;
  const std::string kind = NameOf(event.kind);
  const bool closed = event.kind == RingEvent::Kind::kClosed;
  if (!json) {
    out.Text(absl::StrFormat("%d  %-8s ", cursor.revision, kind));
    const Time when = event.committed_at != kNoTime ? event.committed_at : event.clock;
    if (when != kNoTime) out.Text(ShownTime(when)).Text("  ");
    if (closed) out.Text(ReasonOf(event)).Text(": ");
    return PrintRingText(event.ring, graph, out);
  }
  Record record(out, true);
  record.Number("revision", event.revision)
      .String("event", "ring_" + kind)
      .Number("id", event.ring.id)
      .Number("after", cursor.revision)
      .Number("sequence", cursor.ring_sequence)
      .Replica(cursor.replica)
      .When("committed_at", event.committed_at)
      .When("clock", event.clock);
  if (closed) AddClosing(event, record);
  AddRingFields(event.ring, record);
  record.End();
}

}  // namespace biclique::cli
