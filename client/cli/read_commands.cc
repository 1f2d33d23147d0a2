// The commands that read a graph from the daemon.
#include <unistd.h>

#include "absl/strings/str_cat.h"
#include "client/cli/core_printer.h"
#include "client/cli/group_printer.h"
#include "client/cli/progress.h"
#include "client/cli/remote.h"

namespace biclique::cli {

absl::Status RunList(const Arguments& arguments, Output& out) {
  if (arguments.file) return RunListFile(arguments, out);
  if (!arguments.graph) return absl::InvalidArgumentError("list needs a GRAPH or --file FILE");
  const Remote remote(arguments);
  const auto filter = FilterOf(arguments, remote);
  if (!filter.ok()) return filter.status();
  const uint64_t limit = arguments.query.limit;
  GroupPrinter printer(out, arguments.json, arguments.csv);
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
  GroupPrinter(out, arguments.json, arguments.csv).Largest(*maximum, maximum->revision);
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
  CorePrinter printer(out, arguments.json, arguments.csv);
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
  if (stats->clock != kNoTime) record.Seconds("clock", ToSeconds(stats->clock));
  record.Suspension(stats->suspended, stats->suspension_reason);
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
      .Number("time_bytes", stats->time_bytes)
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
  for (const client::Verdict::Check& check : verdict->checks) checked.emplace_back(check.index);
  std::vector<client::Verdict::Check> checks = verdict->checks;
  if (verdict->storage) checks.push_back(*verdict->storage);
  std::string differences;
  Record record(out, arguments.json);
  record.Number("revision", verdict->revision)
      .Bool("equal", verdict->equal)
      .Strings("checked", checked);
  for (const client::Verdict::Check& check : checks) {
    if (!check.equal) absl::StrAppend(&differences, "; ", check.index, ": ", check.detail);
    record.Bool(check.index + "_equal", check.equal).String(check.index + "_detail", check.detail);
  }
  record.End();
  if (verdict->equal) return absl::OkStatus();
  return absl::DataLossError(absl::StrCat(
      "the maintained state differs from a recomputation or from the disk", differences));
}

}  // namespace biclique::cli
