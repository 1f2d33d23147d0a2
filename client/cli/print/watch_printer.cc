#include "client/cli/print/watch_printer.h"

#include <array>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "client/cli/print/csv.h"
#include "client/cli/print/group_printer.h"
#include "client/cli/print/ring_printer.h"

namespace biclique::cli {

const char* NameOf(client::Reset::Cause cause) {
  constexpr std::array kNames = {"other", "load", "alter", "overflow", "resume", "sizes", "step"};
  return kNames[static_cast<size_t>(cause)];
}

namespace {

class WatchPrinter final : public client::Watcher {
 public:
  WatchPrinter(Output& out, bool json, client::WatchLevel level, GraphOptions graph)
      : out_(out), json_(json), level_(level), graph_(std::move(graph)), groups_(out, json) {}

  absl::Status OnStart(const client::Cursor& cursor) override {
    sizes_ = cursor.effective;
    if (json_) {
      Event(cursor.revision, "start")
          .String("history_id", cursor.history_id)
          .Replica(cursor.replica)
          .Effective(*cursor.effective)
          .End();
    } else {
      out_.Number(cursor.revision).Text("  start\n");
    }
    return out_.status();
  }

  absl::Status OnSnapshotAt(const client::Cursor& cursor) override {
    if (level_ == client::WatchLevel::kMaximum) return out_.status();
    if (json_) {
      Event(cursor.revision, "snapshot").Effective(*cursor.effective).End();
    } else {
      out_.Number(cursor.revision).Text("  snapshot\n");
    }
    return out_.status();
  }

  absl::Status OnGroup(uint64_t revision, const client::GroupView& group) override {
    groups_.Changed(revision, group);
    return out_.status();
  }

  absl::Status OnMaximum(const client::Maximum& maximum, bool standalone) override {
    groups_.MaximumChanged(maximum.revision, maximum, standalone);
    return out_.status();
  }

  absl::Status OnRing(const RingEvent& event, const client::Cursor& cursor) override {
    PrintWatchedRing(event, cursor, graph_, json_, out_);
    return out_.status();
  }

  absl::Status OnCommit(const client::Commit& commit) override {
    if (!follows_groups()) return out_.status();
    if (json_) {
      Record line = Event(commit.revision, "commit");
      if (commit.from) line.Number("from", *commit.from);
      line.Number("added", commit.added).Number("removed", commit.removed);
      if (commit.changed) line.Number("changed", *commit.changed);
      line.Bool("snapshot", commit.snapshot)
          .When("committed_at", commit.committed_at)
          .When("clock", commit.clock);
      if (commit.effective) line.Effective(*commit.effective);
      line.End();
    } else if (commit.snapshot || commit.effective ||
               commit.added + commit.removed + commit.changed.value_or(0) > 0) {
      out_.Number(commit.revision).Text("  commit      ").Number(commit.added).Text(" added, ");
      out_.Number(commit.removed).Text(" removed");
      if (commit.changed) out_.Text(", ").Number(*commit.changed).Text(" changed");
      if (commit.from) out_.Text(" since revision ").Number(*commit.from);
      if (commit.effective && std::exchange(sizes_, commit.effective).value_or(*commit.effective) !=
                                  *commit.effective) {
        out_.Text(", now at least ").Text(Shown(*commit.effective));
      }
      out_.Text("\n");
    }
    return out_.status();
  }

  absl::Status OnReset(const client::Reset& reset) override {
    if (!follows_groups()) return out_.status();
    const char* cause = NameOf(reset.cause);
    if (json_) {
      Event(reset.revision, "reset").String("cause", cause).Effective(reset.effective).End();
    } else {
      out_.Number(reset.revision).Text("  reset       ").Text(cause);
      if (reset.options.keep) out_.Text(", now at least ").Text(Shown(reset.effective));
      out_.Text(": the groups were replaced, and only a new snapshot lists them\n");
    }
    return out_.status();
  }

  absl::Status OnSuspended(const client::Suspension& suspension) override {
    if (json_) {
      Event(suspension.revision, "suspended").String("reason", suspension.reason).End();
    } else {
      out_.Number(suspension.revision).Text("  suspended   ").Text(Printable(suspension.reason));
      out_.Text(": no groups are listed until the graph gets --keep N, or they fit again\n");
    }
    return out_.status();
  }

  absl::Status OnIdle() override { return out_.Flush(); }

 private:
  bool follows_groups() const {
    return level_ == client::WatchLevel::kGroups || level_ == client::WatchLevel::kCounts;
  }

  Record Event(uint64_t revision, const char* event) {
    return Record(out_, true).Number("revision", revision).String("event", event);
  }

  Output& out_;
  bool json_;
  client::WatchLevel level_;
  GraphOptions graph_;
  GroupPrinter groups_;
  std::optional<EffectiveSizes> sizes_;
};

class CsvWatchPrinter final : public client::Watcher {
 public:
  explicit CsvWatchPrinter(Output& out) : out_(out) {}

  absl::Status OnStart(const client::Cursor&) override {
    BeginCsv("revision,event,group,side,vertex", out_);
    return out_.status();
  }
  absl::Status OnSnapshot(uint64_t revision) override { return Event(revision, "snapshot"); }
  absl::Status OnReset(const client::Reset& reset) override {
    return Event(reset.revision, "reset");
  }
  absl::Status OnSuspended(const client::Suspension& suspension) override {
    return Event(suspension.revision, "suspended");
  }
  absl::Status OnGroup(uint64_t revision, const client::GroupView& group) override {
    constexpr std::array kEvents = {",added,", ",subsumed,", ",broken,", ",too_small,",
                                    ",changed,"};
    const char* event = kEvents[static_cast<size_t>(group.fate)];
    CsvMembers(absl::StrCat(revision, event, absl::BytesToHexString(std::string(group.id)), ","),
               group, out_);
    return out_.status();
  }
  absl::Status OnIdle() override { return out_.Flush(); }

 private:
  absl::Status Event(uint64_t revision, const char* event) {
    return out_.Number(revision).Text(",").Text(event).Text(",,,\n").status();
  }

  Output& out_;
};

}  // namespace

std::unique_ptr<client::Watcher> NewWatchPrinter(Output& out, bool json, client::WatchLevel level,
                                                 GraphOptions graph) {
  return std::make_unique<WatchPrinter>(out, json, level, std::move(graph));
}

std::unique_ptr<client::Watcher> NewCsvWatchPrinter(Output& out) {
  return std::make_unique<CsvWatchPrinter>(out);
}

}  // namespace biclique::cli
