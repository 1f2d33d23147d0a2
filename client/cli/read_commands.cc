// The commands that read a graph from the daemon.
#include <unistd.h>

#include "absl/strings/str_cat.h"
#include "client/cli/core_printer.h"
#include "client/cli/group_printer.h"
#include "client/cli/progress.h"
#include "client/cli/remote.h"

namespace biclique::cli {
namespace {

class WatchPrinter final : public client::Watcher {
 public:
  WatchPrinter(Output& out, bool json, bool maximum_only)
      : out_(out), json_(json), maximum_only_(maximum_only), groups_(out, json) {}

  absl::Status OnStart(const client::Cursor& cursor) override {
    if (json_) {
      Event(cursor.revision, "start").String("history_id", cursor.history_id).End();
    } else {
      out_.Number(cursor.revision).Text("  start\n");
    }
    return out_.status();
  }

  absl::Status OnSnapshot(uint64_t revision) override {
    if (maximum_only_) return out_.status();
    if (json_) {
      Event(revision, "snapshot").End();
    } else {
      out_.Number(revision).Text("  snapshot\n");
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

  absl::Status OnCommit(const client::Commit& commit) override {
    if (maximum_only_) return out_.status();
    if (json_) {
      Event(commit.revision, "commit")
          .Number("added", commit.added)
          .Number("removed", commit.removed)
          .Bool("snapshot", commit.snapshot)
          .End();
    } else {
      out_.Number(commit.revision).Text("  commit      ").Number(commit.added).Text(" added, ");
      out_.Number(commit.removed).Text(" removed\n");
    }
    return out_.status();
  }

  absl::Status OnReset(const client::Reset& reset) override {
    if (maximum_only_) return out_.status();
    const char* cause = reset.cause == client::Reset::Cause::kLoad    ? "load"
                        : reset.cause == client::Reset::Cause::kAlter ? "alter"
                                                                      : "other";
    if (json_) {
      Event(reset.revision, "reset").String("cause", cause).End();
    } else {
      out_.Number(reset.revision).Text("  reset       ").Text(cause);
      out_.Text(": the groups were replaced, and only a new snapshot lists them\n");
    }
    return out_.status();
  }

  absl::Status OnIdle() override { return out_.Flush(); }

 private:
  Record Event(uint64_t revision, const char* event) {
    return Record(out_, true).Number("revision", revision).String("event", event);
  }

  Output& out_;
  bool json_;
  bool maximum_only_;
  GroupPrinter groups_;
};

}  // namespace

absl::Status RunWatch(const Arguments& arguments, Output& out) {
  const Remote remote(arguments);
  const auto filter = FilterOf(arguments, remote);
  if (!filter.ok()) return filter.status();
  client::WatchOptions options = {.filter = *filter, .until = arguments.until};
  if (arguments.count) options.level = client::WatchLevel::kCounts;
  if (arguments.maximum_only) options.level = client::WatchLevel::kMaximum;
  if (arguments.snapshot) options.start = client::FromSnapshot();
  if (arguments.after) options.start = client::Cursor{*arguments.after, arguments.history_id};
  WatchPrinter printer(out, arguments.json, arguments.maximum_only);
  return remote.client.Watch(remote.graph, options, printer, remote.call);
}

absl::Status RunList(const Arguments& arguments, Output& out) {
  if (arguments.file) return RunListFile(arguments, out);
  if (!arguments.graph) return absl::InvalidArgumentError("list needs a GRAPH or --file FILE");
  const Remote remote(arguments);
  const auto filter = FilterOf(arguments, remote);
  if (!filter.ok()) return filter.status();
  const uint64_t limit = arguments.query.limit;
  GroupPrinter printer(out, arguments.json);
  Progress progress("searching", "groups", arguments.count || isatty(STDOUT_FILENO) == 0);
  uint64_t listed = 0;
  const auto print = [&](const client::GroupView& group) {
    printer.Listed(group);
    progress.Set(++listed);
    return out.status();
  };
  const auto total =
      arguments.count ? remote.client.CountGroups(remote.graph, *filter, limit, remote.call)
                      : remote.client.ListGroups(remote.graph, *filter, limit, print, remote.call);
  progress.End();
  if (!total.ok()) return total.status();
  printer.Total(arguments.count, total->count, total->truncated);
  return absl::OkStatus();
}

absl::Status RunMaximum(const Arguments& arguments, Output& out) {
  if (arguments.file) return RunMaximumFile(arguments, out);
  if (!arguments.graph) return absl::InvalidArgumentError("maximum needs a GRAPH or --file FILE");
  if (arguments.options.min_size != 0) {
    return absl::InvalidArgumentError(
        "the maximum takes --min-left and --min-right, not --min-size");
  }
  const Remote remote(arguments);
  Progress progress("searching");
  const auto maximum = remote.client.GetMaximum(remote.graph,
                                                {.min_left = arguments.options.min_left,
                                                 .min_right = arguments.options.min_right,
                                                 .top = arguments.top,
                                                 .left = arguments.query.left,
                                                 .right = arguments.query.right,
                                                 .wait_for_exact = arguments.wait},
                                                remote.call);
  progress.End();
  if (!maximum.ok()) return maximum.status();
  GroupPrinter(out, arguments.json).Largest(*maximum, maximum->revision);
  return absl::OkStatus();
}

absl::Status RunCore(const Arguments& arguments, Output& out) {
  const size_t vertices = arguments.query.left.size() + arguments.query.right.size();
  if (vertices > 1 || (vertices == 0 && (arguments.core.alpha == 0 || arguments.core.beta == 0))) {
    return absl::InvalidArgumentError(
        "core needs both --alpha and --beta, or one vertex as --left NAME or --right NAME");
  }
  if (arguments.file) return RunCoreFile(arguments, out);
  if (!arguments.graph) return absl::InvalidArgumentError("core needs a GRAPH or --file FILE");
  const Remote remote(arguments);
  CorePrinter printer(out, arguments.json);
  if (const auto vertex = arguments.Vertex()) {
    const auto numbers =
        remote.client.GetCoreNumbers(remote.graph, vertex->first, vertex->second, remote.call);
    if (numbers.ok()) printer.Numbers(numbers->cores, numbers->revision);
    return numbers.status();
  }
  if (arguments.count) {
    const auto size = remote.client.CountCore(remote.graph, arguments.core, remote.call);
    if (size.ok()) printer.Count(size->left_count, size->right_count, size->revision);
    return size.status();
  }
  const auto print = [&](Side side, std::string_view name) {
    printer.Member(side, name);
    return out.status();
  };
  const auto core = remote.client.GetCore(remote.graph, arguments.core, print, remote.call);
  if (core.ok()) printer.End(core->revision);
  return core.status();
}

absl::Status RunStats(const Arguments& arguments, Output& out) {
  const Remote remote(arguments);
  const auto stats = remote.client.GetStats(remote.graph, remote.call);
  if (!stats.ok()) return stats.status();
  Record record(out, arguments.json);
  record.Number("revision", stats->revision)
      .Number("edges", stats->edges)
      .Number("vertices", stats->left_vertices + stats->right_vertices)
      .Number("left_vertices", stats->left_vertices)
      .Number("right_vertices", stats->right_vertices);
  if (stats->bicliques) record.Number("bicliques", *stats->bicliques);
  if (stats->cliques) record.Number("cliques", *stats->cliques);
  if (stats->degeneracy) record.Number("degeneracy", *stats->degeneracy);
  if (const auto& maximum = stats->maximum) {
    record.Number("maximum_edges", maximum->edges)
        .Bool("maximum_exact", maximum->exact)
        .Number("maximum_upper_bound", maximum->upper_bound);
  }
  record.Number("adjacency_bytes", stats->adjacency_bytes)
      .Number("name_bytes", stats->name_bytes)
      .Number("signature_bytes", stats->signature_bytes)
      .Number("core_bytes", stats->core_bytes)
      .Number("history_bytes", stats->history_bytes)
      .Number("oldest_cursor", stats->oldest_cursor)
      .End();
  return absl::OkStatus();
}

absl::Status RunVerify(const Arguments& arguments, Output& out) {
  const Remote remote(arguments);
  const Progress progress("verifying");
  const auto verdict = remote.client.Verify(remote.graph, remote.call);
  if (!verdict.ok()) return verdict.status();
  std::vector<std::string_view> checked;
  std::string differences;
  for (const client::Verdict::Check& check : verdict->checks) {
    checked.emplace_back(check.index);
    if (!check.equal) absl::StrAppend(&differences, "; ", check.index, ": ", check.detail);
  }
  Record record(out, arguments.json);
  record.Number("revision", verdict->revision)
      .Bool("equal", verdict->equal)
      .Strings("checked", checked);
  for (const client::Verdict::Check& check : verdict->checks) {
    record.Bool(check.index + "_equal", check.equal).String(check.index + "_detail", check.detail);
  }
  record.End();
  if (verdict->equal) return absl::OkStatus();
  return absl::DataLossError(
      absl::StrCat("the maintained state differs from a recomputation", differences));
}

}  // namespace biclique::cli
