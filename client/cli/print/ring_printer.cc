#include "client/cli/print/ring_printer.h"

#include <array>
#include <span>

#include "absl/strings/str_format.h"

namespace biclique::cli {
namespace {

void AddRingFields(const Ring& ring, Record& record) {
  record.Real("score", ring.score)
      .Number("edges", ring.edges)
      .Real("density", ring.density())
      .Real("expected_edges", ring.expected_edges);
  for (const Side side : kSides) {
    std::vector<std::string_view> names;
    std::vector<uint64_t> inside;
    std::vector<uint64_t> outside;
    for (const RingMember& member : ring.members[side]) {
      names.emplace_back(member.name);
      inside.push_back(member.inside);
      outside.push_back(member.outside);
    }
    const std::string key = side == Side::kLeft ? "left" : "right";
    record.Strings(key, names).Numbers(key + "_inside", inside).Numbers(key + "_outside", outside);
  }
}

void PrintRingText(const Ring& ring, Output& out) {
  constexpr size_t kMostNames = 4;
  out.Text("ring ").Number(ring.id).Text("  ").Text(Summary(ring)).Text(" ");
  for (const Side side : kSides) {
    const std::span members = ring.members[side];
    if (side == Side::kRight) out.Text(" |");
    for (const RingMember& member : members.first(std::min(kMostNames, members.size()))) {
      out.Text(" ").Name(member.name);
    }
    if (members.size() > kMostNames) out.Text(" (+").Number(members.size() - kMostNames).Text(")");
  }
  out.Text("\n");
}

class RingWatchPrinter final : public client::Watcher {
 public:
  RingWatchPrinter(Output& out, bool json) : out_(out), json_(json) {}

  absl::Status OnStart(const client::Cursor& cursor) override {
    if (!json_) return out_.Number(cursor.revision).Text("  start\n").status();
    Line(cursor.revision, "start")
        .String("history_id", cursor.history_id)
        .Replica(cursor.replica)
        .Effective(*cursor.effective)
        .End();
    return out_.status();
  }

  absl::Status OnSnapshotAt(const client::Cursor& cursor) override {
    if (!json_) return out_.Number(cursor.revision).Text("  snapshot\n").status();
    Line(cursor.revision, "snapshot").Effective(*cursor.effective).End();
    return out_.status();
  }

  absl::Status OnRing(const RingEvent& event, const client::Cursor& cursor) override {
    if (event.kind > RingEvent::Kind::kClosed) return out_.status();
    const std::string kind = NameOf(event.kind);
    const char* reason = NameOf(event.reason);
    const bool closed = event.kind == RingEvent::Kind::kClosed;
    if (!json_) {
      out_.Text(absl::StrFormat("%d  %-8s ", cursor.revision, kind));
      if (closed) out_.Text(reason);
      if (event.merged_into != 0) out_.Text(" into ring ").Number(event.merged_into);
      PrintRingText(event.ring, out_.Text(closed ? ": " : ""));
      return out_.status();
    }
    Record record = Line(event.revision, "ring_" + kind);
    record.Number("id", event.ring.id)
        .Number("after", cursor.revision)
        .Number("sequence", cursor.ring_sequence)
        .Replica(cursor.replica);
    if (closed) record.String("reason", reason);
    if (event.merged_into != 0) record.Number("merged_into", event.merged_into);
    AddRingFields(event.ring, record);
    record.End();
    return out_.status();
  }

  absl::Status OnIdle() override { return out_.Flush(); }

 private:
  Record Line(uint64_t revision, std::string_view event) {
    return Record(out_, true).Number("revision", revision).String("event", event);
  }

  Output& out_;
  bool json_;
};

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

std::string Summary(const Ring& ring) {
  return absl::StrFormat("%d x %d, %d edges (%.0f%%) where chance gives %.1f, score %.1f",
                         ring.members.left().size(), ring.members.right().size(), ring.edges,
                         100 * ring.density(), ring.expected_edges, ring.score);
}

void PrintRing(const Ring& ring, std::optional<uint64_t> revision, bool json, Output& out) {
  if (!json) return PrintRingText(ring, out);
  Record record(out, true);
  revision ? record.Number("id", ring.id).Number("revision", *revision)
           : record.Number("rank", ring.id);
  AddRingFields(ring, record);
  record.End();
}

std::unique_ptr<client::Watcher> NewRingWatchPrinter(Output& out, bool json) {
  return std::make_unique<RingWatchPrinter>(out, json);
}

}  // namespace biclique::cli
