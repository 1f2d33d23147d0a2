#include "client/cli/local.h"

#include "absl/strings/str_format.h"
#include "client/cli/progress.h"
#include "core/engine.h"

namespace biclique::cli {

Execution ExecutionOf(const Arguments& arguments) {
  Execution execution = {.threads = arguments.threads};
  if (arguments.timeout) {
    execution.interrupt = [deadline = std::chrono::steady_clock::now() + *arguments.timeout] {
      if (std::chrono::steady_clock::now() < deadline) return absl::OkStatus();
      return absl::DeadlineExceededError("the deadline passed");
    };
  }
  return execution;
}

absl::StatusOr<formats::UpdateBuffer> ReadFile(const std::string& file,
                                               const formats::ReadOptions& read, Output& out) {
  Progress progress("reading");
  auto updates = formats::ReadAll(file, read);
  progress.End();
  if (updates.ok()) out.FlushNotes();
  return updates;
}

absl::StatusOr<FrozenGraph> FreezeFile(const Arguments& arguments, Output& out) {
  GraphOptions wanted = arguments.options;
  // Nothing is kept of a file, so asking for a family is as good as tracking it.
  if (wanted.track == Tracked{} && arguments.query.family == Family::kBicliques)
    wanted.track.bicliques = true;
  const auto options = Resolve(wanted);
  if (!options.ok()) return options.status();
  if (auto status = arguments.CheckVerticesFit(options->kind); !status.ok()) return status;
  const auto updates =
      ReadFile(arguments.file.value_or("-"), arguments.ReadFor(*options, out), out);
  if (!updates.ok()) return updates.status();
  if (const uint64_t loops = CountLoops(options->kind, updates->updates()); loops > 0) {
    out.Note(absl::StrFormat("dropped %d %s from a vertex to itself", loops,
                             loops == 1 ? "loop" : "loops"));
  }
  return FreezeEdges(*options, updates->updates());
}

}  // namespace biclique::cli
