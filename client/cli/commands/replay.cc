// `biclique replay`.
#include <unistd.h>

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/cli/commands/command.h"
#include "client/cli/commands/ring_replay.h"
#include "client/cli/print/progress.h"
#include "core/engine.h"

namespace biclique::cli {
namespace {

using Clock = std::chrono::steady_clock;

struct ReplayOptions {
  std::optional<std::string> base;
  bool current_cores = false;
  bool ring_events = false;
  double min_ring_score = 0;
  std::chrono::milliseconds max_future = std::chrono::hours(24);
  Budget budget;
};

void BudgetFlags(Flags flags, Budget& budget) {
  const auto bound = [&](const char* name, const char* help, uint64_t& target) {
    flags.Whole(
        name, absl::StrCat(help, " (default: ", target, ")"), 1, Flags::kAny,
        [&target](uint64_t value) { target = std::min(value, Budget::Unlimited().max_work); });
  };
  bound("--max-changes", "Groups that one batch may add and remove", budget.max_changes);
  bound("--max-members", "Vertices in those groups, summed", budget.max_members);
  bound("--max-work", "Search steps for one batch", budget.max_work);
  bound("--max-groups", "Groups that the graph may hold", budget.max_groups);
  bound("--max-search-work", "Steps that one batch spends on the maximum", budget.max_search_work);
}

absl::StatusOr<formats::UpdateBuffer> ReadUpdates(const ReplayOptions& own, const std::string& file,
                                                  const formats::ReadOptions& read, Output& out) {
  Progress progress("reading");
  BICLIQUE_ASSIGN(formats::UpdateBuffer input, formats::ReadAll(file, read));
  progress.End();
  out.FlushNotes();
  if (read.times) {
    BICLIQUE_TRY(CheckNotFuture(input.updates(), absl::ToUnixMicros(absl::Now()),
                                std::chrono::microseconds(own.max_future).count()));
  }
  return input;
}

// Returns the number of loops that were dropped.
absl::StatusOr<uint64_t> LoadBase(const Arguments& arguments, const ReplayOptions& own,
                                  const Execution& execution, Engine& engine, Output& out) {
  if (!own.base) return 0;
  if (own.base == "-" && arguments.file == "-") {
    return absl::InvalidArgumentError("FILE and --base cannot both be standard input");
  }
  formats::ReadOptions read = arguments.ReadFor(engine.options(), out);
  read.operation = Operation::kInsert;
  read.inserts_only = true;
  read.sort_by_time = false;
  const auto edges = ReadUpdates(own, *own.base, read, out);
  const Progress progress("loading");
  if (!edges.ok()) return edges.status();
  BICLIQUE_TRY(engine.Load(edges->updates(), own.budget, execution));
  BICLIQUE_TRY(engine.CatchUp(execution));
  return CountLoops(engine.options().kind, edges->updates());
}

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

// Does what the daemon does in the background, until the maximum is exact or time is up.
void FinishMaximum(Engine& engine, const Budget& budget, const Execution& execution) {
  const Progress progress("searching for the maximum");
  while (execution.Poll().ok()) {
    auto search = engine.StartMaximumSearch();
    if (search == nullptr) return;
    search->Run(execution);
    engine.FinishMaximumSearch(std::move(search), budget);
  }
}

// Does at once what the daemon spreads over the stream, beside its writer. Only deletes are likely
// to make suspended groups fit, so without them the attempt is a short one. With --keep, the size
// falls if there is room.
absl::Status CatchUp(Engine& engine, Budget budget, bool deleted, const Execution& execution) {
  const Progress progress("catching up");
  BICLIQUE_TRY(engine.CatchUp(execution));
  if (engine.options().track.rings) BICLIQUE_TRY(engine.Rings(execution).status());
  constexpr uint64_t kShortAttempt = 1'000'000'000;
  if (!deleted && !engine.options().keep)
    budget.max_work = std::min(budget.max_work, kShortAttempt);
  const absl::Status resumed = engine.Resume(budget, execution);
  return absl::IsResourceExhausted(resumed) ? absl::OkStatus() : resumed;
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
  uint64_t late = 0;
  uint64_t expired = 0;
  uint64_t unlisted = 0;
  bool deleted_while_suspended = false;
  double seconds = 0;
  double catch_up_seconds = 0;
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
    expired += change.expired;
    unlisted += change.listing != Listing::kListed ? 1 : 0;
    deleted_while_suspended |= change.listing == Listing::kSuspended && !change.deleted.empty();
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
      .Number("late_dropped", totals.late)
      .Number("edges_expired", totals.expired)
      .Number("edges", stats.edges)
      .Number("vertices", stats.left_vertices + stats.right_vertices)
      .Number("left_vertices", stats.left_vertices)
      .Number("right_vertices", stats.right_vertices);
  record.Number("unlisted_batches", totals.unlisted)
      .Effective(stats.effective)
      .Suspension(stats.suspended, stats.suspension_reason);
  if (stats.bicliques) record.Number("bicliques", *stats.bicliques);
  if (stats.cliques) record.Number("cliques", *stats.cliques);
  if (stats.rings) record.Number("rings", *stats.rings);
  if (stats.degeneracy) record.Number("degeneracy", *stats.degeneracy);
  if (stats.maximum_edges) {
    record.Number("maximum_edges", *stats.maximum_edges)
        .Bool("maximum_exact", stats.maximum_exact)
        .Number("inexact_batches", totals.inexact_batches)
        .Seconds("finish_seconds", totals.finish_seconds);
  }
  record.Seconds("seconds", totals.seconds + totals.catch_up_seconds)
      .Seconds("catch_up_seconds", totals.catch_up_seconds)
      .Seconds("worst_batch_seconds", totals.worst_seconds)
      .Number("insert_batches", totals.inserting.batches)
      .Seconds("insert_seconds", totals.inserting.seconds)
      .Number("delete_batches", totals.deleting.batches)
      .Seconds("delete_seconds", totals.deleting.seconds)
      .Number("adjacency_bytes", stats.adjacency_bytes)
      .Number("name_bytes", stats.name_bytes)
      .Number("signature_bytes", stats.signature_bytes)
      .Number("core_bytes", stats.core_bytes)
      .Number("time_bytes", stats.time_bytes)
      .End();
}

class ReplayCommand final : public Command {
 public:
  ReplayCommand()
      : Command(Target::kProcess, {"replay", "Apply a file in batches with no daemon; print totals",
                                   "  biclique replay edges.tsv --batch-size 100 --json\n"
                                   "  biclique replay churn.tsv --base edges.tsv --batch-size 1"}) {
  }

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Execution execution = ExecutionOf(arguments);
    GraphOptions options = arguments.options;
    options.track.rings |= own_.ring_events;
    BICLIQUE_ASSIGN(const auto engine, Engine::Create(options, RandomSecret()));
    BICLIQUE_ASSIGN(const auto ignored, ReadNames(arguments.ignore_file));
    for (const std::string& name : ignored) {
      for (const Side side : kSides) engine->IgnoreInRings(side, name);
    }
    BICLIQUE_ASSIGN(const auto base_loops, LoadBase(arguments, own_, execution, *engine, out));
    formats::ReadOptions read = arguments.ReadFor(arguments.options, out);
    read.window = arguments.options.window;
    BICLIQUE_ASSIGN(const auto input, ReadUpdates(own_, arguments.file.value_or("-"), read, out));

    std::optional<RingReplay> rings;
    if (own_.ring_events) {
      rings.emplace(*engine, own_.min_ring_score, execution, arguments.json, out);
      BICLIQUE_TRY(rings->CatchUp(0));
    }
    Progress progress("replaying", "updates", !rings || isatty(STDOUT_FILENO) == 0);
    ReplayTotals totals;
    totals.late = engine->late();
    totals.loops = base_loops + CountLoops(arguments.options.kind, input.updates());
    for (size_t done = 0; done < input.size();) {
      const auto batch = input.updates().subspan(
          done, std::min<uint64_t>(arguments.batch_size, input.size() - done));
      const Clock::time_point start = Clock::now();
      absl::StatusOr<const Change*> change = engine->Apply(batch, own_.budget, execution);
      absl::Status status = change.status();
      // The daemon names the maximum's members after each batch.
      if (status.ok() && engine->options().track.maximum) status = engine->Maximum().status();
      if (status.ok() && own_.current_cores) status = engine->CatchUp(execution);
      const double seconds = SecondsSince(start);
      if (status.ok()) status = execution.Poll();
      if (!status.ok()) {
        return {status.code(), absl::StrCat("batch ", totals.batches + 1, " (updates ", done + 1,
                                            " to ", done + batch.size(), "): ", status.message())};
      }
      totals.Add(**change);
      totals.late += engine->late();
      totals.AddTime(batch, seconds);
      if (!engine->sizes().maximum_exact) ++totals.inexact_batches;
      if (rings) BICLIQUE_TRY(rings->Follow(totals.batches, batch.size()));
      progress.Set(done += batch.size());
    }
    progress.End();
    Clock::time_point start = Clock::now();
    if (rings) BICLIQUE_TRY(rings->CatchUp(totals.batches));
    BICLIQUE_TRY(CatchUp(*engine, own_.budget, totals.deleted_while_suspended, execution));
    totals.catch_up_seconds = SecondsSince(start);
    start = Clock::now();
    FinishMaximum(*engine, own_.budget, execution);
    totals.finish_seconds = SecondsSince(start);
    PrintReplay(totals, engine->stats(), Record(out, arguments.json));
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    FileArgument(flags, a);
    flags.Text("--base", "FILE", "Load this edge list first", own_.base);
    BatchFlags(flags, a);
    GraphFlags(flags, a);
    WindowFlag(flags, a);
    OverflowFlags(flags, a);
    RingOptionFlags(flags, a);
    IgnoreFlag(flags, a);
    flags.Switch("--ring-events", "Print the ring events that the stream would have given",
                 own_.ring_events);
    flags.Real("--min-score", "A ring opens when it first reaches this score", own_.min_ring_score);
    flags.Needs("--min-score", "--ring-events");
    flags.Switch("--current-cores", "Update the cores after each batch, not once at the end",
                 own_.current_cores);
    DurationFlag(flags, "--max-future", "How far a time may be ahead of now (default: 1d)",
                 [this](auto time) { own_.max_future = time; });
    ThreadsFlag(flags, a);
    BudgetFlags(flags, own_.budget);
  }

  ReplayOptions own_;
};

}  // namespace

std::unique_ptr<Command> MakeReplay() { return std::make_unique<ReplayCommand>(); }

}  // namespace biclique::cli
