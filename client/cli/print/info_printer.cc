#include "client/cli/print/info_printer.h"

#include "core/duration.h"

namespace biclique::cli {

const char* KindName(Kind kind) { return kind == Kind::kGeneral ? "general" : "bipartite"; }

absl::Status PrintInfo(const absl::StatusOr<client::GraphInfo>& info, Record record) {
  if (!info.ok()) return info.status();
  const GraphOptions& options = info->options;
  std::vector<std::string_view> track;
  for (const IndexInfo& index : kIndexInfos) {
    if (options.track.*index.tracked) track.push_back(index.name);
  }
  record.String("graph", info->name).String("kind", KindName(options.kind)).Strings("track", track);
  if (options.kind == Kind::kGeneral) {
    record.Number("min_size", options.min_size);
  } else {
    record.Number("min_left", options.min_left).Number("min_right", options.min_right);
  }
  if (options.window > 0) record.String("window", FormatDuration(options.window));
  if (options.keep) record.Number("keep", *options.keep);
  if (options.raise) record.String("raise", options.raise == Side::kRight ? "right" : "left");
  if (options.keep) record.Effective(info->effective);
  record.String("on_overflow", options.suspends() ? "suspend" : "refuse")
      .Number("revision", info->revision)
      .Number("edges", info->edges)
      .Suspension(info->suspended, info->suspension_reason)
      .String("history_id", info->history_id)
      .End();
  return absl::OkStatus();
}

}  // namespace biclique::cli
