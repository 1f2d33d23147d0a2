#include "core/rings/block.h"

#include <xxhash.h>

namespace biclique::rings {
namespace {

// `sorted` is in rising order.
double ShareIn(Vertices some, Vertices sorted) {
  if (some.empty()) return 0;
  const auto shared = std::ranges::count_if(some, [&](VertexId v) { return Contains(sorted, v); });
  return static_cast<double>(shared) / static_cast<double>(some.size());
}

}  // namespace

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
