// The commands that export, back up and probe.
#include "client/cli/progress.h"
#include "client/cli/remote.h"
#include "core/base/status_macros.h"

namespace biclique::cli {

namespace {

// Shows what the reader makes of a file.
absl::Status ExportFile(const Arguments& arguments, client::EdgeCallback print, Output& out) {
  constexpr size_t kRun = 4096;
  formats::ReadOptions read = arguments.ReadFor(arguments.options, out);
  read.times = read.columns.size() == 3;
  const auto reader = formats::OpenReader(*arguments.file, read);
  if (!reader.ok()) return reader.status();
  for (formats::UpdateBuffer run; !(*reader)->ended();) {
    BICLIQUE_TRY((*reader)->Read(kRun, run));
    for (const EdgeUpdate& update : run.updates()) BICLIQUE_TRY(print(update));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status RunExport(const Arguments& arguments, Output& out) {
  const auto print = [&](const EdgeUpdate& edge) {
    Record record(out, /*json=*/true);
    record.String("left", edge.left).String("right", edge.right);
    if (edge.operation == Operation::kDelete) record.String("op", "-");
    if (edge.time != kNoTime) record.Seconds("time", ToSeconds(edge.time));
    record.End();
    return out.status();
  };
  if (arguments.file) return ExportFile(arguments, print, out);
  if (!arguments.graph) return absl::InvalidArgumentError("export needs a GRAPH or --file FILE");
  const Remote remote(arguments);
  return remote.client.ExportEdges(remote.graph, {}, print, remote.call).status();
}

absl::Status RunBackup(const Arguments& arguments, Output& out) {
  const Remote remote(arguments);
  const Progress progress("backing up");
  const auto backup = remote.client.Backup(arguments.backup_name, remote.call);
  if (!backup.ok()) return backup.status();
  Record(out, arguments.json).String("path", backup->path).Number("bytes", backup->bytes).End();
  return absl::OkStatus();
}

absl::Status RunHealth(const Arguments& arguments, Output& out) {
  const Remote remote(arguments);
  BICLIQUE_TRY(remote.client.CheckHealth(remote.call));
  Record(out, arguments.json).Bool("serving", true).End();
  return absl::OkStatus();
}

}  // namespace biclique::cli
