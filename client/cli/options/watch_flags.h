// The flags that say what a watch follows.
#pragma once

#include "client/cli/options/shared_flags.h"
#include "client/watcher.h"

namespace biclique::cli {

// --until, --every, the level and the filters.
inline void WatchFlags(Flags flags, Arguments& a, client::WatchOptions& watch) {
  flags.Whole("--until", "Stop at the first commit at or after this revision", 0, Flags::kAny,
              [&watch](uint64_t revision) { watch.until = revision; });
  flags.Switch("--counts", "Only each revision's commit",
               [&watch] { watch.level = client::WatchLevel::kCounts; });
  DurationFlag(flags, "--every", "The net change, at most so often; 0s is as often as it is taken",
               [&watch](auto time) { watch.every = time; });
  ChangeFlags(flags, a);
  flags.Switch("--maximum", "Only the changes of the maximum biclique",
               [&watch] { watch.level = client::WatchLevel::kMaximum; });
  flags.Switch("--rings", "Only the rings that open, change and close",
               [&watch] { watch.level = client::WatchLevel::kRings; });
  flags.Real("--min-score", "Open a ring when it first reaches this score", watch.min_ring_score);
  flags.Needs("--min-score", "--rings");
  flags.Excludes("--rings", "--maximum");
  for (const char* level : {"--maximum", "--rings"}) {
    ExcludeChangeFlags(flags, level);
    for (const char* name : {"--counts", "--every"}) flags.Excludes(level, name);
  }
}

}  // namespace biclique::cli
