#include "core/rings/block.h"

#include <xxhash.h>

#include <tuple>

namespace biclique::rings {
namespace {

// The edges that are read to start from one seed. This bounds what a hub can cost.
constexpr uint64_t kStartVolume = 16'000;

// `sorted` is in rising order.
double ShareIn(Vertices some, Vertices sorted) {
  if (some.empty()) return 0;
  const auto shared = std::ranges::count_if(some, [&](VertexId v) { return Contains(sorted, v); });
  return static_cast<double>(shared) / static_cast<double>(some.size());
}

}  // namespace

Scene Scene::For(const GraphOptions& options, BySide<uint64_t> vertices) {
  Scene scene = {
      nullptr, vertices, {options.min_left, options.min_right}, options.kind == Kind::kGeneral};
  if (scene.general) {
    scene.vertices.right() = vertices.left();
    scene.min.left() = scene.min.right() = std::max(options.min_size, 3U);
  }
  if (!options.within.empty()) scene.widths = options.within;
  scene.kept_rings = options.kept_rings();
  return scene;
}

void Scene::Ignore(const IgnoredNames& names) {
  for (const Side side : kSides) {
    for (const std::string& name : names[side]) {
      if (const auto vertex = image->Find(general ? Side::kLeft : side, name))
        ignored.insert(*vertex);
    }
  }
}

Time Scene::NearestWidth(Time width) const {
  if (width == 0) return widths.front() == 0 ? 0 : widths.back();
  const auto wider = std::ranges::lower_bound(widths, width);
  return wider != widths.end() ? *wider : widths.back();
}

// The neighbours with the fewest edges say the most, and cost the least.
std::vector<VertexId> Scene::Telling(Vertices neighbors) const {
  std::vector<VertexId> start;
  uint64_t volume = 0;
  for (const VertexId vertex : neighbors) {
    const uint32_t degree = graph().Degree(vertex);
    if (degree < 2 || degree > kStartVolume || Ignores(vertex)) continue;
    start.push_back(vertex);
    volume += degree;
  }
  if (volume <= kStartVolume) return start;
  std::vector<std::tuple<uint32_t, uint64_t, VertexId>> ranked;
  ranked.reserve(start.size());
  for (const VertexId vertex : start) {
    ranked.emplace_back(graph().Degree(vertex), Rank(vertex), vertex);
  }
  std::ranges::sort(ranked);
  constexpr size_t kFewest = 8;
  start.clear();
  volume = 0;
  for (const auto& [degree, rank, vertex] : ranked) {
    volume += degree;
    if (volume > kStartVolume && start.size() >= kFewest) break;
    start.push_back(vertex);
  }
  return start;
}

void Scene::Settle(VertexSets& members) const {
  for (auto& side : members.values) std::ranges::sort(side);
  if (!general) return;
  std::vector<VertexId> all;
  std::ranges::set_union(members.left(), members.right(), std::back_inserter(all));
  members = {{all, all}};
}

double Scene::TimedScore(double gain, size_t accounts, size_t targets) const {
  const auto rows = static_cast<double>(accounts);
  const auto columns = static_cast<double>(targets);
  const double price = (rows * Price(Side::kLeft, accounts)) +
                       (columns * std::log(static_cast<double>(graph().edges()) / columns));
  return (gain - price) / (rows + columns);
}

uint64_t Scene::Rank(VertexId vertex) const {
  const std::string_view name = image->labels.Name(vertex);
  return XXH3_64bits(name.data(), name.size());
}

Rating Rate(const Scene& scene, std::span<const Degrees> left, size_t right_size,
            uint64_t right_volume) {
  if (left.empty() || right_size == 0) return {};
  Model model(scene, right_size, right_volume);
  const auto rows = static_cast<double>(left.size());
  const auto columns = static_cast<double>(right_size);
  Rating rating;
  StableSum expected;
  for (const Degrees vertex : left) {
    rating.edges += vertex.inside;
    expected.Add(columns * model.Chance(vertex.all));
  }
  rating.expected = expected.value();
  rating.excess = Model::Excess(static_cast<double>(rating.edges), rating.expected, rows * columns);
  model.SetExcess(rating.excess);
  StableSum gain;
  for (const Degrees vertex : left) gain.Add(model.Gain(vertex.inside, model.Chance(vertex.all)));
  const double price = (rows * scene.Price(Side::kLeft, left.size())) +
                       (columns * scene.Price(Side::kRight, right_size));
  rating.score = (gain.value() - price) / (rows + columns);
  return rating;
}

Rating RateSet(const Scene& scene, std::span<const Degrees> members) {
  if (members.size() < 2) return {};
  const auto size = static_cast<double>(members.size());
  uint64_t volume = 0;
  for (const Degrees vertex : members) volume += vertex.all;
  const auto chance = [&](Degrees vertex) {
    const double others = static_cast<double>(volume - vertex.all) / (size - 1);
    return -std::expm1(-others * vertex.all / (2 * static_cast<double>(scene.graph().edges())));
  };
  // The sums have each pair twice.
  uint64_t ends = 0;
  StableSum expected;
  for (const Degrees vertex : members) {
    ends += vertex.inside;
    expected.Add((size - 1) * chance(vertex));
  }
  Rating rating = {ends / 2, expected.value() / 2,
                   Model::Excess(static_cast<double>(ends), expected.value(), size * (size - 1))};
  Model model(scene, members.size() - 1, volume);
  model.SetExcess(rating.excess);
  StableSum gain;
  for (const Degrees vertex : members)
    gain.Add(model.Gain(vertex.inside, std::max(chance(vertex), 1e-300)));
  rating.score = (gain.value() / (2 * size)) - scene.Price(Side::kLeft, members.size());
  return rating;
}

double Overlap(const VertexSets& a, const VertexSets& b) {
  double product = 1;
  for (const Side side : {Side::kRight, Side::kLeft}) {
    if (product == 0) break;
    product *=
        a[side].size() < b[side].size() ? ShareIn(a[side], b[side]) : ShareIn(b[side], a[side]);
  }
  return product;
}

double Containment(const VertexSets& part, const VertexSets& whole) {
  const double right = ShareIn(part.right(), whole.right());
  return right == 0 ? 0 : right * ShareIn(part.left(), whole.left());
}

}  // namespace biclique::rings
