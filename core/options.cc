#include "core/options.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"

namespace biclique {

uint32_t GraphOptions::RaisedOf(const EffectiveSizes& all) const {
  if (kind == Kind::kGeneral) return all.min_size;
  return raise == Side::kRight ? all.min_right : all.min_left;
}

GraphOptions GraphOptions::RaisedTo(uint32_t size) const {
  GraphOptions raised = *this;
  if (kind == Kind::kGeneral) {
    raised.min_size = size;
  } else {
    (raise == Side::kRight ? raised.min_right : raised.min_left) = size;
  }
  return raised;
}

absl::Status CheckSizesFit(Kind kind, uint32_t min_left, uint32_t min_right, uint32_t min_size) {
  if (kind == Kind::kBipartite && min_size != 0) {
    return absl::InvalidArgumentError(
        "--min-size is for general graphs; a bipartite graph takes --min-left and --min-right");
  }
  if (kind == Kind::kGeneral && (min_left != 0 || min_right != 0)) {
    return absl::InvalidArgumentError(
        "--min-left and --min-right are for bipartite graphs; a general graph takes --min-size");
  }
  return absl::OkStatus();
}

namespace {

constexpr Tracked kBipartiteDefault = {.bicliques = true, .cores = true, .maximum = true};

absl::Status ResolveKeep(GraphOptions& options) {
  if (options.kept() > GraphOptions::kMostKept) {
    return absl::InvalidArgumentError(absl::StrCat("--keep is at most ", GraphOptions::kMostKept,
                                                   "; leave it out to list every group"));
  }
  if (options.raise && options.kind == Kind::kGeneral) {
    return absl::InvalidArgumentError(
        "--raise is for bipartite graphs; a general graph raises its one minimum size");
  }
  if (options.raise && options.kept() == 0) {
    return absl::InvalidArgumentError("--raise names the side that --keep raises; add --keep N");
  }
  if (options.kept() == 0) {
    options.keep.reset();
  } else if (options.kind == Kind::kBipartite) {
    options.raise = options.raise.value_or(Side::kLeft);
  }
  return absl::OkStatus();
}

absl::Status ResolveListing(GraphOptions& options) {
  if (!options.in_background()) {
    options.listing = ListingMode::kInline;
    if (!options.suspends()) options.on_overflow = Overflow::kRefuse;
    return absl::OkStatus();
  }
  if (options.on_overflow == Overflow::kRefuse) {
    return absl::InvalidArgumentError(
        "with --listing background a batch is stored before its groups are known, so it cannot be "
        "refused for them; leave out --on-overflow refuse, or use --listing inline");
  }
  options.on_overflow = Overflow::kSuspend;
  return absl::OkStatus();
}

absl::Status ResolveRings(GraphOptions& options) {
  constexpr size_t kMostWidths = 12;
  constexpr Time kWidest = kSecond * 60 * 60 * 24 * 3650;
  std::vector<Time>& widths = options.within;
  std::ranges::sort(widths);
  widths.erase(std::unique(widths.begin(), widths.end()), widths.end());
  if (!widths.empty() &&
      (widths.size() > kMostWidths || widths.front() < 0 || widths.back() > kWidest)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--within takes at most ", kMostWidths,
        " widths of up to 3650 days; `auto` suits most data, and `any` sets no limit"));
  }
  if (options.keep_rings > GraphOptions::kMostKeptRings) {
    return absl::InvalidArgumentError(
        absl::StrCat("--keep-rings is at most ", GraphOptions::kMostKeptRings,
                     "; for more, search an export with `biclique rings --file`"));
  }
  if (options.track == Tracked{} && (!widths.empty() || options.keep_rings != 0)) {
    options.track = options.kind == Kind::kGeneral ? Tracked{.cliques = true} : kBipartiteDefault;
    options.track.rings = true;
  }
  return absl::OkStatus();
}

absl::Status CheckSideNames(const GraphOptions& options) {
  constexpr size_t kLongest = 40;
  const std::vector<std::string>& names = options.side_names;
  if (names.empty()) return absl::OkStatus();
  if (options.kind == Kind::kGeneral) {
    return absl::InvalidArgumentError(
        "--sides is for bipartite graphs; a general graph has no sides");
  }
  const auto is_word = [](const std::string& name) {
    const auto plain = [](unsigned char c) {
      return c >= 0x80 || absl::ascii_isalnum(c) || c == ' ' || c == '_' || c == '-';
    };
    return !name.empty() && name.size() <= kLongest && name[0] != '-' && name[0] != ' ' &&
           std::ranges::all_of(name, plain);
  };
  if (names.size() == 2 && names[0] != names[1] && std::ranges::all_of(names, is_word))
    return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("--sides takes two different names, such as user,movie, each of up to ",
                   kLongest, " letters, digits, spaces, '_' and '-'"));
}

}  // namespace

absl::StatusOr<GraphOptions> Resolve(GraphOptions options) {
  BICLIQUE_TRY(ResolveRings(options));
  BICLIQUE_TRY(CheckSideNames(options));
  BICLIQUE_TRY(ResolveKeep(options));
  BICLIQUE_TRY(CheckSizesFit(options.kind, options.min_left, options.min_right, options.min_size));
  if (options.window < 0) return absl::InvalidArgumentError("the window must be longer than zero");
  BICLIQUE_TRY(ResolveListing(options));
  Tracked& track = options.track;
  if (options.kind == Kind::kGeneral) {
    if (track.cores || track.maximum) {
      return absl::InvalidArgumentError(
          "a general graph cannot track cores or maximum; track cliques, bicliques or rings, or "
          "create the graph with --kind bipartite");
    }
    if (track == Tracked{}) track.cliques = true;
    options.min_size = std::max(options.min_size, 1U);
    return options;
  }
  if (track.cliques) {
    return absl::InvalidArgumentError(
        "a bipartite graph cannot track cliques; track bicliques, cores, maximum or rings, or "
        "create the graph with --kind general");
  }
  if (track == Tracked{}) track = kBipartiteDefault;
  options.min_left = std::max(options.min_left, 1U);
  options.min_right = std::max(options.min_right, 1U);
  return options;
}

absl::Status CheckAlterable(const GraphOptions& present, const GraphOptions& wanted) {
  if (wanted.kind != present.kind) {
    return absl::InvalidArgumentError("the kind of a graph cannot change; create a new graph");
  }
  if (wanted.window != present.window) {
    return absl::InvalidArgumentError(
        "the window of a graph cannot change; export its edges, and load them into a new graph");
  }
  if (wanted.has_times() != present.has_times()) {
    return absl::InvalidArgumentError(
        "only a graph that was created with --within or a window has times; create a new graph, "
        "and load the edges into it");
  }
  return absl::OkStatus();
}

absl::Status CheckTracked(const GraphOptions& options, Index index) {
  const IndexInfo& info = kIndexInfos[static_cast<size_t>(index)];
  if (options.track.*info.tracked) return absl::OkStatus();
  const std::string name(info.name);
  if (info.only.value_or(options.kind) != options.kind) {
    return absl::FailedPreconditionError(
        absl::StrCat("the graph does not track ", name, ": that takes a graph of --kind ",
                     info.only == Kind::kGeneral ? "general" : "bipartite"));
  }
  return absl::FailedPreconditionError(
      absl::StrCat("the graph does not track ", name,
                   "; add it to --track, with `biclique alter` for a stored graph"));
}

absl::Status CheckCoreQuery(const GraphOptions& options, CoreBounds bounds) {
  if (bounds.alpha == 0 || bounds.beta == 0) {
    return absl::InvalidArgumentError("alpha and beta must both be at least 1");
  }
  return CheckTracked(options, Index::kCores);
}

}  // namespace biclique
