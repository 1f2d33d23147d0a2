// The commands that create, describe, change and drop graphs.
#include <algorithm>

#include "absl/strings/str_format.h"
#include "client/cli/progress.h"
#include "client/cli/remote.h"
#include "core/duration.h"

namespace biclique::cli {
namespace {

const char* KindName(Kind kind) { return kind == Kind::kGeneral ? "general" : "bipartite"; }

absl::Status PrintInfo(const absl::StatusOr<client::GraphInfo>& info, Record record) {
  if (!info.ok()) return info.status();
  const GraphOptions& options = info->options;
  std::vector<std::string_view> track;
  if (options.track.bicliques) track.emplace_back("bicliques");
  if (options.track.cores) track.emplace_back("cores");
  if (options.track.maximum) track.emplace_back("maximum");
  if (options.track.cliques) track.emplace_back("cliques");
  record.String("graph", info->name).String("kind", KindName(options.kind)).Strings("track", track);
  if (options.kind == Kind::kGeneral) {
    record.Number("min_size", options.min_size);
  } else {
    record.Number("min_left", options.min_left).Number("min_right", options.min_right);
  }
  if (options.window > 0) record.String("window", FormatDuration(options.window));
  record.String("on_overflow", options.suspends() ? "suspend" : "refuse")
      .Number("revision", info->revision)
      .Number("edges", info->edges)
      .Suspension(info->suspended, info->suspension_reason)
      .String("history_id", info->history_id)
      .End();
  return absl::OkStatus();
}

}  // namespace

absl::Status RunCreate(const Arguments& arguments, Output& out) {
  const Remote remote(arguments);
  return PrintInfo(remote.client.CreateGraph(remote.graph, arguments.options, remote.call),
                   Record(out, arguments.json));
}

absl::Status RunGraphs(const Arguments& arguments, Output& out) {
  const Remote remote(arguments);
  const auto graphs = remote.client.ListGraphs(remote.call);
  if (!graphs.ok()) return graphs.status();
  int width = 5;
  for (const auto& info : *graphs) width = std::max(width, static_cast<int>(info.name.size()));
  if (!arguments.json) {
    out.Text(
        absl::StrFormat("%-*s  %-9s  %10s  %12s\n", width, "GRAPH", "KIND", "REVISION", "EDGES"));
  }
  for (const client::GraphInfo& info : *graphs) {
    if (arguments.json) {
      PrintInfo(info, Record(out, true)).IgnoreError();
    } else {
      out.Text(absl::StrFormat("%-*s  %-9s  %10d  %12d\n", width, Printable(info.name),
                               KindName(info.options.kind), info.revision, info.edges));
    }
  }
  return absl::OkStatus();
}

absl::Status RunDescribe(const Arguments& arguments, Output& out) {
  const Remote remote(arguments);
  return PrintInfo(remote.client.DescribeGraph(remote.graph, remote.call),
                   Record(out, arguments.json));
}

absl::Status RunAlter(const Arguments& arguments, Output& out) {
  if (arguments.options == GraphOptions() && arguments.options.on_overflow == Overflow::kUnset) {
    return absl::InvalidArgumentError(
        "nothing to alter; give --track, --min-left, --min-right, --min-size or --on-overflow");
  }
  const Remote remote(arguments);
  const Progress progress("rebuilding");
  return PrintInfo(remote.client.AlterGraph(remote.graph, arguments.options, remote.call),
                   Record(out, arguments.json));
}

absl::Status RunDrop(const Arguments& arguments, Output& out) {
  const Remote remote(arguments);
  absl::Status status = remote.client.DropGraph(remote.graph, remote.call);
  if (status.ok()) Record(out, arguments.json).String("dropped", remote.graph).End();
  return status;
}

}  // namespace biclique::cli
