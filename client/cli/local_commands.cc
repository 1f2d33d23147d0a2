// The commands that run the engine in this process.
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
#include "client/cli/progress.h"
#include "core/engine.h"

namespace biclique::cli {
namespace {

using Clock = std::chrono::steady_clock;

Execution ExecutionOf(const Arguments& arguments) {
  Execution execution = {.threads = arguments.threads};
  if (arguments.timeout) {
    execution.interrupt = [deadline = Clock::now() + *arguments.timeout] {
      if (Clock::now() < deadline) return absl::OkStatus();
      return absl::DeadlineExceededError("the deadline passed");
    };
  }
  return execution;
}

// Sets `loops`, if given, to the number of updates that were dropped as loops.
absl::StatusOr<FrozenGraph> FreezeFile(const Arguments& arguments, uint64_t* loops = nullptr) {
  GraphOptions wanted = arguments.options;
  // Nothing is kept of a file, so asking for a family is as good as tracking it.
  if (wanted.track == Tracked{} && arguments.query.family == Family::kBicliques)
    wanted.track.bicliques = true;
  const auto options = Resolve(wanted);
  if (!options.ok()) return options.status();
  if (auto status = arguments.CheckVerticesFit(options->kind); !status.ok()) return status;
  const Progress progress("reading");
  const auto updates = formats::ReadAll(arguments.file.value_or("-"), arguments.read);
  if (!updates.ok()) return updates.status();
  if (loops != nullptr) *loops = CountLoops(options->kind, updates->updates());
  return FreezeEdges(*options, updates->updates());
}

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

// Returns the number of loops that were dropped.
absl::StatusOr<uint64_t> LoadBase(const Arguments& arguments, const Execution& execution,
                                  Engine& engine) {
  if (!arguments.base) return 0;
  if (arguments.base == "-" && arguments.file == "-") {
    return absl::InvalidArgumentError("FILE and --base cannot both be standard input");
  }
  formats::ReadOptions read = arguments.read;
  read.operation = Operation::kInsert;
  read.inserts_only = true;
  const Progress progress("loading");
  const auto edges = formats::ReadAll(*arguments.base, read);
  if (!edges.ok()) return edges.status();
  if (auto status = engine.Load(edges->updates(), arguments.budget, execution); !status.ok()) {
    return status;
  }
  return CountLoops(engine.options().kind, edges->updates());
}

absl::Status PrintCoreNumbers(const Arguments& arguments, Side side, std::string_view name,
                              CorePrinter& printer) {
  const Execution execution = ExecutionOf(arguments);
  auto options = Resolve(arguments.options);
  if (!options.ok()) return options.status();
  if (options->track.cores) options->track = {.cores = true};
  const auto engine = Engine::Create(*options, RandomSecret());
  if (!engine.ok()) return engine.status();
  // Without the index there is only an error to give, so nothing is read.
  if (options->track.cores) {
    const Progress progress("reading");
    const auto updates = formats::ReadAll(arguments.file.value_or("-"), arguments.read);
    if (!updates.ok()) return updates.status();
    const auto change = (*engine)->Apply(updates->updates(), Budget::Unlimited(), execution);
    if (!change.ok()) return change.status();
  }
  const auto cores = (*engine)->CoreNumbers(side, name);
  if (cores.ok()) printer.Numbers(*cores, std::nullopt);
  return cores.status();
}

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

// Does what the daemon does in the background, until the maximum is exact or time is up.
void FinishMaximum(Engine& engine, const Budget& budget, const Execution& execution) {
  const Progress progress("searching for the maximum");
  while (!execution.interrupt || execution.interrupt().ok()) {
    auto search = engine.StartMaximumSearch();
    if (search == nullptr) return;
    search->Run(execution);
    engine.FinishMaximumSearch(std::move(search), budget);
  }
}

struct Timing {
  uint64_t batches = 0;
  double seconds = 0;
};

struct ReplayTotals {
  uint64_t batches = 0;
  uint64_t added = 0;
  uint64_t removed = 0;
  uint64_t members = 0;
  uint64_t loops = 0;
  double seconds = 0;
  double worst_seconds = 0;
  // Of the batches that only insert, and those that only delete.
  Timing inserting;
  Timing deleting;
  uint64_t inexact_batches = 0;
  double finish_seconds = 0;

  void AddTime(std::span<const EdgeUpdate> batch, double elapsed) {
    seconds += elapsed;
    worst_seconds = std::max(worst_seconds, elapsed);
    const Operation first = batch[0].operation;
    if (std::ranges::any_of(batch, [&](const EdgeUpdate& u) { return u.operation != first; }))
      return;
    Timing& timing = first == Operation::kInsert ? inserting : deleting;
    ++timing.batches;
    timing.seconds += elapsed;
  }

  void Add(const Change& change) {
    ++batches;
    added += change.added();
    removed += change.removed();
    for (const GroupChange* family : {&change.bicliques, &change.cliques}) {
      for (const auto* groups : {&family->added, &family->subsumed, &family->broken}) {
        for (const Group& group : *groups) members += group.size();
      }
    }
  }
};

void PrintReplay(const ReplayTotals& totals, const EngineStats& stats, Record record) {
  record.Number("batches", totals.batches)
      .Number("added", totals.added)
      .Number("removed", totals.removed)
      .Number("members", totals.members)
      .Number("loops_dropped", totals.loops)
      .Number("edges", stats.edges)
      .Number("vertices", stats.left_vertices + stats.right_vertices)
      .Number("left_vertices", stats.left_vertices)
      .Number("right_vertices", stats.right_vertices);
  if (stats.bicliques) record.Number("bicliques", *stats.bicliques);
  if (stats.cliques) record.Number("cliques", *stats.cliques);
  if (stats.degeneracy) record.Number("degeneracy", *stats.degeneracy);
  if (stats.maximum_edges) {
    record.Number("maximum_edges", *stats.maximum_edges)
        .Bool("maximum_exact", stats.maximum_exact)
        .Number("inexact_batches", totals.inexact_batches)
        .Seconds("finish_seconds", totals.finish_seconds);
  }
  record.Seconds("seconds", totals.seconds)
      .Seconds("worst_batch_seconds", totals.worst_seconds)
      .Number("insert_batches", totals.inserting.batches)
      .Seconds("insert_seconds", totals.inserting.seconds)
      .Number("delete_batches", totals.deleting.batches)
      .Seconds("delete_seconds", totals.deleting.seconds)
      .Number("adjacency_bytes", stats.adjacency_bytes)
      .Number("name_bytes", stats.name_bytes)
      .Number("signature_bytes", stats.signature_bytes)
      .Number("core_bytes", stats.core_bytes)
      .End();
}

}  // namespace

absl::Status RunListFile(const Arguments& arguments, Output& out) {
  const Execution execution = ExecutionOf(arguments);
  uint64_t loops = 0;
  const auto graph = FreezeFile(arguments, &loops);
  if (!graph.ok()) return graph.status();
  GroupPrinter printer(out, arguments.json);
  Progress progress("counting", "", arguments.count);
  const auto total = arguments.count
                         ? graph->Count(arguments.Query(), execution)
                         : PrintGroups(*graph, arguments.Query(), execution, printer, out);
  progress.End();
  if (!total.ok()) return total.status();
  printer.Total(arguments.count, total->count, total->truncated);
  if (loops > 0 && out.Flush().ok()) {
    absl::FPrintF(stderr, "biclique: dropped %d %s from a vertex to itself\n", loops,
                  loops == 1 ? "loop" : "loops");
  }
  return absl::OkStatus();
}

absl::Status RunMaximumFile(const Arguments& arguments, Output& out) {
  const Execution execution = ExecutionOf(arguments);
  const auto graph = FreezeFile(arguments);
  if (!graph.ok()) return graph.status();
  Progress progress("searching");
  const auto largest = graph->FindLargest(
      {.top = arguments.top, .left = arguments.query.left, .right = arguments.query.right},
      execution);
  progress.End();
  if (largest.ok()) GroupPrinter(out, arguments.json).Largest(*largest, std::nullopt);
  return largest.status();
}

absl::Status RunCoreFile(const Arguments& arguments, Output& out) {
  CorePrinter printer(out, arguments.json);
  if (const auto vertex = arguments.Vertex()) {
    return PrintCoreNumbers(arguments, vertex->first, vertex->second, printer);
  }
  const auto graph = FreezeFile(arguments);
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

absl::Status RunReplay(const Arguments& arguments, Output& out) {
  const Execution execution = ExecutionOf(arguments);
  const auto engine = Engine::Create(arguments.options, RandomSecret());
  if (!engine.ok()) return engine.status();
  const auto base_loops = LoadBase(arguments, execution, **engine);
  if (!base_loops.ok()) return base_loops.status();
  const auto input = formats::ReadAll(arguments.file.value_or("-"), arguments.read);
  if (!input.ok()) return input.status();

  Progress progress("replaying", "updates");
  ReplayTotals totals;
  totals.loops = *base_loops + CountLoops(arguments.options.kind, input->updates());
  for (size_t done = 0; done < input->size();) {
    const auto batch = input->updates().subspan(
        done, std::min<uint64_t>(arguments.batch_size, input->size() - done));
    const Clock::time_point start = Clock::now();
    absl::StatusOr<const Change*> change = (*engine)->Apply(batch, arguments.budget, execution);
    absl::Status status = change.status();
    // The daemon names the maximum's members after each batch.
    if (status.ok() && (*engine)->options().track.maximum) status = (*engine)->Maximum().status();
    const double seconds = SecondsSince(start);
    if (status.ok() && execution.interrupt) status = execution.interrupt();
    if (!status.ok()) {
      return {status.code(), absl::StrCat("batch ", totals.batches + 1, " (updates ", done + 1,
                                          " to ", done + batch.size(), "): ", status.message())};
    }
    totals.Add(**change);
    totals.AddTime(batch, seconds);
    if (!(*engine)->stats().maximum_exact) ++totals.inexact_batches;
    progress.Set(done += batch.size());
  }
  progress.End();
  const Clock::time_point start = Clock::now();
  FinishMaximum(**engine, arguments.budget, execution);
  totals.finish_seconds = SecondsSince(start);
  PrintReplay(totals, (*engine)->stats(), Record(out, arguments.json));
  return absl::OkStatus();
}

absl::Status RunGenerate(const Arguments& arguments, Output& out) {
  const Progress progress("generating", "", isatty(STDOUT_FILENO) == 0);
  return Generate(arguments.generator, out);
}

}  // namespace biclique::cli
