#include "core/index/tracker.h"

#include "absl/strings/str_cat.h"

namespace biclique {

IndexCheck Compare(Index index, const char* things, const Census& kept, const Census& recomputed) {
  if (kept == recomputed) {
    return {index, true, absl::StrCat(kept.count, " ", things, " kept and recomputed")};
  }
  return {index, false,
          absl::StrCat(kept.count, " ", things, " kept, ", recomputed.count, " recomputed",
                       kept.count == recomputed.count ? ", but not the same ones" : "")};
}

}  // namespace biclique
