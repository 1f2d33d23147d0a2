#include "client/cli/options/graph_options.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/names.h"
#include "core/duration.h"

namespace biclique::cli {

void SizeFlags(Flags flags, Arguments& a) {
  flags.Number("--min-left", "At least this many left vertices", a.options.min_left, 1);
  flags.Number("--min-right", "At least this many right vertices", a.options.min_right, 1);
  flags.Number("--min-size", "General graphs: at least this many in a clique, or on each side",
               a.options.min_size, 1);
}

void TrackFlag(Flags flags, Arguments& a) {
  flags.Value("--track", "LIST", "What to keep current: bicliques,cores,maximum,rings,cliques",
              [&track = a.options.track](const std::string& value) {
                for (const absl::string_view name : absl::StrSplit(value, ',')) {
                  const auto* info =
                      std::ranges::find(kIndexInfos, std::string(name), &IndexInfo::name);
                  if (info == kIndexInfos.end())
                    return "a list of bicliques, cores, maximum, rings and cliques";
                  track.*info->tracked = true;
                }
                return "";
              });
}

void KindFlag(Flags flags, Arguments& a) {
  flags.Choice<Kind>("--kind", "KIND", "bipartite (default) or general", a.options.kind,
                     {{"bipartite", Kind::kBipartite}, {"general", Kind::kGeneral}});
}

void GraphFlags(Flags flags, Arguments& a) {
  KindFlag(flags, a);
  TrackFlag(flags, a);
  SizeFlags(flags, a);
}

void WindowFlag(Flags flags, Arguments& a) {
  flags.Value("--window", "DURATION", "Keep an edge only this long, such as 90s or 30d",
              [&a](const std::string& value) {
                a.options.window = ParseDuration(value).value_or(0);
                return a.options.window > 0 ? "" : "a duration above zero, such as 90s, 12h or 30d";
              });
}

void RingShapeFlags(Flags flags, Arguments& a) {
  flags.Value(
      "--within", "WIDTHS",
      "Rings whose members act on each target together: auto, or such as 10m,1d,any",
      [&widths = a.options.within](const std::string& value) {
        for (const std::string& word : std::vector<std::string>(absl::StrSplit(value, ','))) {
          if (word == "auto") {
            std::ranges::copy(GraphOptions::kAutoWithin, std::back_inserter(widths));
          } else if (widths.emplace_back(ParseDuration(word).value_or(0)) <= 0 && word != "any") {
            return "auto, or a list of durations above zero and `any`, such as 10m,1d";
          }
        }
        return "";
      });
  flags.Value("--sides", "LEFT,RIGHT", "What to call the two sides, such as user,movie",
              [&a](const std::string& value) {
                a.options.side_names = absl::StrSplit(value, ',');
                return a.options.side_names.size() == 2 && client::IsUtf8(value)
                           ? ""
                           : "two names, such as user,movie";
              });
}

void RingOptionFlags(Flags flags, Arguments& a) {
  RingShapeFlags(flags, a);
  flags.Number("--keep-rings", "Keep at least the best N rings (default: 100)",
               a.options.keep_rings, 1, GraphOptions::kMostKeptRings);
}

void KeepFlags(Flags flags, Arguments& a) {
  flags.Whole("--keep", "At most this many groups, by raising a minimum size; 0 means all", 0,
              GraphOptions::kMostKept, [&a](uint64_t groups) { a.options.keep = groups; });
  flags.Choice<Side>("--raise", "SIDE",
                     "The side whose minimum --keep raises: left (default) or right",
                     a.options.raise, {{"left", Side::kLeft}, {"right", Side::kRight}});
}

void OverflowFlags(Flags flags, Arguments& a) {
  KeepFlags(flags, a);
  flags.Choice<Overflow>(
      "--on-overflow", "ACTION",
      "If the groups pass a limit: refuse the batch (default), or suspend their listing",
      a.options.on_overflow, {{"refuse", Overflow::kRefuse}, {"suspend", Overflow::kSuspend}});
}

void ListingFlag(Flags flags, Arguments& a) {
  flags.Choice<ListingMode>(
      "--listing", "MODE",
      "inline (default): a write waits for its groups; background: they follow in steps",
      a.options.listing,
      {{"inline", ListingMode::kInline}, {"background", ListingMode::kBackground}});
}

void NoteListingBehind(const client::GraphInfo& info, const Arguments& a, Output& out) {
  if (a.json || !info.options.defers_groups()) return;
  out.Note("the groups follow in the background; `biclique stats " + info.name +
           " --wait` gives their number, their effective sizes and any suspension");
}

std::string ShownWidths(const std::vector<Time>& widths) {
  if (std::ranges::equal(widths, GraphOptions::kAutoWithin)) return "auto";
  return absl::StrJoin(widths, ",", [](std::string* text, Time width) {
    text->append(width == 0 ? "any" : FormatDuration(width));
  });
}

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
  if (!options.within.empty()) record.String("within", ShownWidths(options.within));
  if (options.keep_rings != 0) record.Number("keep_rings", options.keep_rings);
  if (!options.side_names.empty()) record.Strings("sides", options.side_names);
  if (options.keep) record.Number("keep", *options.keep);
  if (options.raise) record.String("raise", options.raise == Side::kRight ? "right" : "left");
  if (options.keep) record.Effective(info->effective);
  // Under --keep the size rises instead.
  if (record.json() || !options.keep) {
    record.String("on_overflow", options.suspends() ? "suspend" : "refuse");
  }
  record.String("listing", options.in_background() ? "background" : "inline")
      .Number("revision", info->revision)
      .When("committed_at", info->committed_at)
      .Number("edges", info->edges)
      .Suspension(info->suspended, info->suspension_reason)
      .String("history_id", info->history_id)
      .End();
  return absl::OkStatus();
}

}  // namespace biclique::cli
