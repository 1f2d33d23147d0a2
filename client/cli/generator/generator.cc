#include "client/cli/generator/generator.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <random>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "core/types.h"

namespace biclique::cli {
namespace {

constexpr uint64_t kCommunityEdges = 20'000;
constexpr uint64_t kMaxEdges = 1'000'000'000;

constexpr std::string_view kReviewers[] = {"otter", "heron", "lynx",  "finch", "badger", "koala",
                                           "raven", "tapir", "gecko", "moose", "wren",   "panda"};
constexpr std::string_view kProducts[] = {"kettle", "lamp",   "tent",  "router", "blender", "drill",
                                          "mug",    "camera", "novel", "jacket", "speaker"};

// The standard fixes the sequence of this engine, but not that of its distributions or of shuffle.
using Random = std::mt19937_64;

// Draws a rank below `size`, with a probability that falls as a power of the rank.
class PowerLaw {
 public:
  PowerLaw(uint32_t size, double exponent)
      : size_(size),
        power_(1 - 1 / (exponent - 1)),
        low_(std::pow(kFlatHead, power_)),
        high_(std::pow(kFlatHead + size, power_)) {}

  uint32_t operator()(Random& random) const {
    const double uniform = static_cast<double>(random() >> 11) * 0x1p-53;
    const double rank = std::pow(low_ + uniform * (high_ - low_), 1 / power_) - kFlatHead;
    return std::min(static_cast<uint32_t>(std::max(rank, 0.0)), size_ - 1);
  }

 private:
  // Keeps the largest hubs from forming a complete block of their own.
  static constexpr double kFlatHead = 10;

  uint32_t size_;
  double power_;
  double low_;
  double high_;
};

// The number of communities, and of vertices on each side of one.
struct Layout {
  uint32_t communities;
  uint32_t lefts;
  uint32_t rights;
};

Layout LayOut(uint64_t edges, uint32_t min_rights) {
  const uint64_t communities =
      std::max<uint64_t>(1, (edges + kCommunityEdges / 2) / kCommunityEdges);
  const auto each = static_cast<uint32_t>(edges / communities);
  const uint32_t roomy = 2 * static_cast<uint32_t>(std::sqrt(each)) + 2;
  const auto enough = static_cast<uint32_t>(min_rights / communities + 1);
  return {static_cast<uint32_t>(communities), std::max(each / 3, roomy),
          std::max({each / 10, roomy, enough})};
}

void AddBackground(uint64_t count, const Layout& layout, double exponent, Random& random,
                   std::vector<Edge>& edges) {
  const PowerLaw left(layout.lefts, exponent);
  const PowerLaw right(layout.rights, exponent);
  absl::flat_hash_set<uint64_t> seen;
  for (uint32_t home = 0; home < layout.communities; ++home) {
    seen.clear();
    seen.reserve(count / layout.communities + 1);
    while (edges.size() < count * (home + 1) / layout.communities) {
      const uint32_t target = random() % 20 == 0 ? (home + 1) % layout.communities : home;
      const Edge edge = {home * layout.lefts + left(random),
                         target * layout.rights + right(random)};
      if (seen.insert(uint64_t{edge.left} << 32 | edge.right).second) edges.push_back(edge);
    }
  }
}

// Whether each edge of each block is there, column by column.
std::vector<bool> DrawCells(const GeneratorOptions& options) {
  Random random(~options.seed);
  std::vector<bool> cells(uint64_t{options.blocks} * options.block_left * options.block_right);
  for (auto cell : cells)
    cell = static_cast<double>(random() >> 11) * 0x1p-53 < options.block_density;
  return cells;
}

// Returns the right vertices of each block.
std::vector<std::vector<VertexId>> AddBlocks(const GeneratorOptions& options, const Layout& layout,
                                             const std::vector<bool>& cells, Random& random,
                                             std::vector<Edge>& edges) {
  std::vector<VertexId> rights(size_t{layout.communities} * layout.rights);
  std::iota(rights.begin(), rights.end(), 0);
  std::vector<std::vector<VertexId>> targets;
  VertexId left = layout.communities * layout.lefts;
  auto cell = cells.begin();
  for (uint32_t block = 0; block < options.blocks; ++block) {
    for (uint32_t i = 0; i < options.block_right; ++i) {
      std::swap(rights[i], rights[i + random() % (rights.size() - i)]);
      for (uint32_t k = 0; k < options.block_left; ++k) {
        if (*cell++) edges.push_back({left + k, rights[i]});
      }
    }
    targets.emplace_back(rights.begin(), rights.begin() + options.block_right);
    left += options.block_left;
  }
  return targets;
}

// Adds an edge outside its block for each one after the first `background`.
void AddCamouflage(const GeneratorOptions& options, const Layout& layout, size_t background,
                   const std::vector<std::vector<VertexId>>& targets, Random& random,
                   std::vector<Edge>& edges) {
  absl::flat_hash_set<std::pair<VertexId, VertexId>> taken;
  for (size_t i = background, planted = edges.size(); i < planted; ++i) {
    const VertexId left = edges[i].left;
    const auto& own = targets[(left - layout.communities * layout.lefts) / options.block_left];
    // The popular vertices of a small graph can run out.
    constexpr int kBiasedDraws = 20;
    for (int draw = 0;; ++draw) {
      const VertexId right =
          options.camouflage == Camouflage::kBiased && draw < kBiasedDraws && background > 0
              ? edges[random() % background].right
              : static_cast<VertexId>(random() % (uint64_t{layout.communities} * layout.rights));
      if (std::ranges::count(own, right) > 0 || !taken.emplace(left, right).second) continue;
      edges.push_back({left, right});
      break;
    }
  }
}

// In whole seconds, and in their order. The edges of the blocks are those from `first` to `end`.
std::vector<TimedEdge> WithTimes(const GeneratorOptions& options, const Layout& layout,
                                 const std::vector<Edge>& edges, size_t first, size_t end,
                                 Random& random) {
  constexpr Time kEnd = 1'735'689'600;
  const Time span = options.time_span / kSecond;
  const Time spread = options.block_spread / kSecond;
  const auto below = [&](Time bound) {
    return static_cast<Time>(random() % static_cast<uint64_t>(bound));
  };
  absl::flat_hash_map<std::pair<uint32_t, VertexId>, Time> moments;
  std::vector<TimedEdge> timed;
  timed.reserve(edges.size());
  for (size_t i = 0; i < edges.size(); ++i) {
    Time time = below(span);
    if (spread > 0 && i >= first && i < end) {
      const uint32_t block =
          (edges[i].left - (layout.communities * layout.lefts)) / options.block_left;
      time =
          moments.try_emplace({block, edges[i].right}, time % (span - spread + 1)).first->second +
          below(spread);
    }
    timed.push_back({edges[i], kEnd - span + time});
  }
  std::ranges::stable_sort(timed, {}, &TimedEdge::time);
  return timed;
}

class Namer {
 public:
  Namer(const GeneratorOptions& options, const Layout& layout)
      : options_(options), first_planted_(layout.communities * layout.lefts) {}

  Output& Left(VertexId vertex, Output& out) const {
    if (!options_.review_names) return out.Number(vertex);
    if (vertex < first_planted_)
      return out.Text(kReviewers[vertex % std::size(kReviewers)]).Number(vertex);
    const VertexId planted = vertex - first_planted_;
    out.Text("ring").Number(planted / options_.block_left + 1);
    return out.Text("-bot").Number(planted % options_.block_left + 1);
  }

  Output& Right(VertexId vertex, Output& out) const {
    if (options_.review_names) out.Text(kProducts[vertex % std::size(kProducts)]).Text("-");
    return out.Number(vertex);
  }

  void WriteBlock(uint32_t block, Vertices targets, Output& out) const {
    const VertexId first = first_planted_ + (block * options_.block_left);
    for (uint32_t i = 0; i < options_.block_left; ++i) {
      Left(first + i, out.Text(i == 0 ? R"({"left":[")" : R"(",")"));
    }
    for (size_t i = 0; i < targets.size(); ++i) {
      Right(targets[i], out.Text(i == 0 ? R"("],"right":[")" : R"(",")"));
    }
    out.Text("\"]}\n");
  }

 private:
  const GeneratorOptions& options_;
  const VertexId first_planted_;
};

}  // namespace

absl::Status Generate(const GeneratorOptions& options, Output& out, Output* truth) {
  if (options.edges > kMaxEdges) {
    return absl::InvalidArgumentError(absl::StrCat("--edges can be at most ", kMaxEdges));
  }
  if (!std::isfinite(options.exponent) || options.exponent < 2.001) {
    return absl::InvalidArgumentError("--exponent must be above 2");
  }
  if (!(options.block_density > 0 && options.block_density <= 1)) {
    return absl::InvalidArgumentError("--block-density must be above 0, and at most 1");
  }
  if (options.time_span > kSecond * 86'400 * 365 * 50 || options.block_spread > options.time_span) {
    return absl::InvalidArgumentError(
        "--time-span can be at most 50 years, and --block-spread at most that");
  }
  const uint32_t copies = options.camouflage == Camouflage::kNone ? 1 : 2;
  const bool drawable =
      static_cast<double>(options.blocks) * options.block_left * options.block_right <= kMaxEdges;
  const std::vector<bool> cells = drawable ? DrawCells(options) : std::vector<bool>();
  const uint64_t planted =
      copies * static_cast<uint64_t>(std::count(cells.begin(), cells.end(), true));
  if (!drawable || planted > options.edges) {
    return absl::InvalidArgumentError(
        "the planted blocks need more edges than --edges gives; raise it, or lower --blocks, "
        "--block-left or --block-right");
  }
  const uint64_t background = options.edges - planted;
  const Layout layout = LayOut(background, options.blocks > 0 ? copies * options.block_right : 0);

  Random random(options.seed);
  std::vector<Edge> edges;
  edges.reserve(options.edges);
  AddBackground(background, layout, options.exponent, random, edges);
  const auto targets = AddBlocks(options, layout, cells, random, edges);
  const size_t blocks_end = edges.size();
  if (copies > 1) AddCamouflage(options, layout, background, targets, random, edges);
  std::vector<TimedEdge> timed;
  if (options.time_span > 0)
    timed = WithTimes(options, layout, std::exchange(edges, {}), background, blocks_end, random);
  for (size_t i = edges.size(); i > 1; --i) std::swap(edges[i - 1], edges[random() % i]);

  const Namer names(options, layout);
  if (truth != nullptr) {
    for (uint32_t block = 0; block < options.blocks; ++block)
      names.WriteBlock(block, targets[block], *truth);
    if (!truth->Flush().ok()) return truth->status();
  }
  for (const Edge& edge : edges) {
    if (!names.Right(edge.right, names.Left(edge.left, out).Text("\t")).Text("\n").status().ok())
      break;
  }
  for (const auto& [edge, time] : timed) {
    names.Right(edge.right, names.Left(edge.left, out).Text("\t")).Text("\t").Number(time);
    if (!out.Text("\n").status().ok()) break;
  }
  return out.status();
}

}  // namespace biclique::cli
