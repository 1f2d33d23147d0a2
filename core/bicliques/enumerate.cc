#include "core/bicliques/enumerate.h"

#include <utility>
#include <vector>

namespace biclique {

Enumeration::Enumeration(Matrix matrix, const Keys& keys, MinSizes min)
    : matrix_(std::move(matrix)), keys_(keys), min_(min) {
  Peel(matrix_, min);
  columns_ = CheaperColumns(matrix_, min);
}

void Enumeration::RestrictTo(absl::FunctionRef<bool(VertexId)> is_seed) {
  std::vector<VertexId>& vertices = matrix_.vertices[columns_];
  std::vector<VertexId> reordered(vertices.size());
  std::vector<uint32_t> numbers(vertices.size());
  auto others = static_cast<uint32_t>(vertices.size());
  seeds_ = 0;
  for (size_t i = 0; i < vertices.size(); ++i) {
    numbers[i] = is_seed(vertices[i]) ? seeds_++ : --others;
    reordered[numbers[i]] = vertices[i];
  }
  vertices = std::move(reordered);
  for (auto& entry : matrix_.entries) entry[columns_] = numbers[entry[columns_]];
  if (seeds_ == 0) matrix_.Clear();
}

absl::Status Enumeration::Run(Kernel& kernel, Meter& meter, Output output,
                              FoundVisitor visit) const {
  const OneAtATime deliver(meter, visit);
  kernel.Run(matrix_, {keys_, meter, min_, output, deliver, columns_, seeds_});
  return meter.status();
}

}  // namespace biclique
