// The flags that say what a watch follows.
#pragma once

#include "client/cli/options/shared_flags.h"
#include "client/watcher.h"

namespace biclique::cli {

// --until, the level and the filters.
inline void WatchFlags(Flags flags, Arguments& a, client::WatchOptions& watch) {
  flags.Whole("--until", "Stop at the first commit at or after this revision", 0, Flags::kAny,
              [&watch](uint64_t revision) { watch.until = revision; });
  flags.Switch("--counts", "Only each revision's commit",
               [&watch] { watch.level = client::WatchLevel::kCounts; });
  FilterFlags(flags, a);
  SizeFlags(flags, a);
  flags.Switch("--maximum", "Only the changes of the maximum biclique",
               [&watch] { watch.level = client::WatchLevel::kMaximum; });
  flags.Switch("--rings", "Only the rings that open, change and close",
               [&watch] { watch.level = client::WatchLevel::kRings; });
  flags.Real("--min-score", "Open a ring when it first reaches this score", watch.min_ring_score);
  flags.Needs("--min-score", "--rings");
  flags.Excludes("--rings", "--maximum");
  for (const char* name : {"--counts", "--left", "--right", "--vertex", "--family", "--min-left",
                           "--min-right", "--min-size"}) {
    flags.Excludes("--maximum", name);
    flags.Excludes("--rings", name);
  }
}

}  // namespace biclique::cli
