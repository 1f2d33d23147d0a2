#include "client/cli/generator/generator.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <random>
#include <string_view>
#include <utility>
#include <vector>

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

void AddBlocks(const GeneratorOptions& options, const Layout& layout, Random& random,
               std::vector<Edge>& edges) {
  std::vector<VertexId> rights(size_t{layout.communities} * layout.rights);
  std::iota(rights.begin(), rights.end(), 0);
  VertexId left = layout.communities * layout.lefts;
  for (uint32_t block = 0; block < options.blocks; ++block) {
    for (uint32_t i = 0; i < options.block_right; ++i) {
      std::swap(rights[i], rights[i + random() % (rights.size() - i)]);
      for (uint32_t k = 0; k < options.block_left; ++k) edges.push_back({left + k, rights[i]});
    }
    left += options.block_left;
  }
}

void WriteReview(const Edge& edge, VertexId first_planted, uint32_t block_left, Output& out) {
  if (edge.left < first_planted) {
    out.Text(kReviewers[edge.left % std::size(kReviewers)]).Number(edge.left);
  } else {
    const VertexId planted = edge.left - first_planted;
    out.Text("ring").Number(planted / block_left + 1);
    out.Text("-bot").Number(planted % block_left + 1);
  }
  out.Text("\t").Text(kProducts[edge.right % std::size(kProducts)]).Text("-").Number(edge.right);
}

}  // namespace

absl::Status Generate(const GeneratorOptions& options, Output& out) {
  if (options.edges > kMaxEdges) {
    return absl::InvalidArgumentError(absl::StrCat("--edges can be at most ", kMaxEdges));
  }
  if (!std::isfinite(options.exponent) || options.exponent < 2.001) {
    return absl::InvalidArgumentError("--exponent must be above 2");
  }
  const uint64_t block_edges = uint64_t{options.block_left} * options.block_right;
  if (options.blocks > 0 && block_edges > options.edges / options.blocks) {
    return absl::InvalidArgumentError(
        "the planted blocks need more edges than --edges gives; raise it, or lower --blocks, "
        "--block-left or --block-right");
  }
  const uint64_t background = options.edges - options.blocks * block_edges;
  const Layout layout = LayOut(background, options.blocks > 0 ? options.block_right : 0);

  Random random(options.seed);
  std::vector<Edge> edges;
  edges.reserve(options.edges);
  AddBackground(background, layout, options.exponent, random, edges);
  AddBlocks(options, layout, random, edges);
  for (size_t i = edges.size(); i > 1; --i) std::swap(edges[i - 1], edges[random() % i]);

  for (const Edge& edge : edges) {
    if (options.review_names) {
      WriteReview(edge, layout.communities * layout.lefts, options.block_left, out);
    } else {
      out.Number(edge.left).Text("\t").Number(edge.right);
    }
    if (!out.Text("\n").status().ok()) break;
  }
  return out.status();
}

}  // namespace biclique::cli
