// The commands that search a file in this process.
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/commands.h"
#include "client/cli/core_printer.h"
#include "client/cli/group_printer.h"
#include "client/cli/local.h"
#include "client/cli/progress.h"
#include "core/engine.h"

namespace biclique::cli {
namespace {

absl::StatusOr<GroupCount> PrintGroups(const FrozenGraph& graph, const GroupQuery& query,
                                       const Execution& execution, GroupPrinter& printer,
                                       const Output& out) {
  const auto family = graph.FamilyOf(query);
  if (!family.ok()) return family.status();
  std::vector<std::string_view> names(graph.labels().size());
  for (VertexId vertex = 0; vertex < names.size(); ++vertex) {
    names[vertex] = graph.labels().Name(vertex);
  }
  Progress progress("listing", "groups", isatty(STDOUT_FILENO) == 0);
  uint64_t listed = 0;
  return graph.List(query, execution, [&](std::span<const Group> groups) {
    for (const Group& group : groups) {
      printer.Listed({.family = *family,
                      .id = {},
                      .left = {names.data(), group.left()},
                      .right = {names.data(), group.right()}});
    }
    progress.Set(listed += groups.size());
    return out.status();
  });
}

absl::Status PrintCoreNumbers(const Arguments& arguments, Side side, std::string_view name,
                              CorePrinter& printer, Output& out) {
  const Execution execution = ExecutionOf(arguments);
  auto options = Resolve(arguments.options);
  if (!options.ok()) return options.status();
  if (options->track.cores) options->track = {.cores = true};
  const auto engine = Engine::Create(*options, RandomSecret());
  if (!engine.ok()) return engine.status();
  // Without the index there is only an error to give, so nothing is read.
  if (options->track.cores) {
    const auto updates =
        ReadFile(arguments.file.value_or("-"), arguments.ReadFor(*options, out), out);
    if (!updates.ok()) return updates.status();
    const auto change = (*engine)->Apply(updates->updates(), Budget::Unlimited(), execution);
    if (!change.ok()) return change.status();
  }
  const auto cores = (*engine)->CoreNumbers(side, name);
  if (cores.ok()) printer.Numbers(*cores, std::nullopt);
  return cores.status();
}

}  // namespace

absl::Status RunListFile(const Arguments& arguments, Output& out) {
  const Execution execution = ExecutionOf(arguments);
  const auto graph = FreezeFile(arguments, out);
  if (!graph.ok()) return graph.status();
  GroupPrinter printer(out, arguments.json, arguments.csv);
  Progress progress("counting", "", arguments.count);
  const auto total = arguments.count
                         ? graph->Count(arguments.Query(), execution)
                         : PrintGroups(*graph, arguments.Query(), execution, printer, out);
  progress.End();
  if (!total.ok()) return total.status();
  printer.Total(arguments.count, total->count, total->truncated);
  return absl::OkStatus();
}

absl::Status RunMaximumFile(const Arguments& arguments, Output& out) {
  const Execution execution = ExecutionOf(arguments);
  const auto graph = FreezeFile(arguments, out);
  if (!graph.ok()) return graph.status();
  Progress progress("searching");
  const auto largest = graph->FindLargest(
      {.top = arguments.top, .left = arguments.query.left, .right = arguments.query.right},
      execution);
  progress.End();
  if (largest.ok())
    GroupPrinter(out, arguments.json, arguments.csv).Largest(*largest, std::nullopt);
  return largest.status();
}

absl::Status RunCoreFile(const Arguments& arguments, Output& out) {
  CorePrinter printer(out, arguments.json, arguments.csv);
  if (const auto vertex = arguments.Vertex()) {
    return PrintCoreNumbers(arguments, vertex->first, vertex->second, printer, out);
  }
  const auto graph = FreezeFile(arguments, out);
  if (!graph.ok()) return graph.status();
  const auto core = graph->PeelCore(arguments.core);
  if (!core.ok()) return core.status();
  if (arguments.count) {
    printer.Count(core->left().size(), core->right().size(), std::nullopt);
    return absl::OkStatus();
  }
  for (const Side side : kSides) {
    for (const VertexId vertex : (*core)[side]) printer.Member(side, graph->labels().Name(vertex));
  }
  printer.End(std::nullopt);
  return absl::OkStatus();
}

absl::Status RunGenerate(const Arguments& arguments, Output& out) {
  const Progress progress("generating", "", isatty(STDOUT_FILENO) == 0);
  return Generate(arguments.generator, out);
}

}  // namespace biclique::cli
