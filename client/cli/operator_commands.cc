// The commands that export, back up and probe.
#include "client/cli/progress.h"
#include "client/cli/remote.h"
#include "core/base/status_macros.h"

namespace biclique::cli {

absl::Status RunExport(const Arguments& arguments, Output& out) {
  const Remote remote(arguments);
  const auto print = [&](const EdgeUpdate& edge) {
    Record record(out, /*json=*/true);
    record.String("left", edge.left).String("right", edge.right);
    if (edge.time != kNoTime) record.Seconds("time", ToSeconds(edge.time));
    record.End();
    return out.status();
  };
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
