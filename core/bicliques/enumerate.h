// Static enumeration of maximal bicliques.
#pragma once

#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"
#include "core/bicliques/kernel.h"
#include "core/search/matrix.h"

namespace biclique {

// A matrix that is ready to be searched whole, any number of times.
class Enumeration {
 public:
  Enumeration(Matrix matrix, const Keys& keys, MinSizes min);

  // Keeps only the bicliques with a seed among their vertices on the side columns().
  void RestrictTo(absl::FunctionRef<bool(VertexId)> is_seed);
  Side columns() const { return columns_; }
  void set_columns(Side columns) { columns_ = columns; }

  // `output` is not kKept.
  absl::Status Run(Kernel& kernel, Meter& meter, Output output, FoundVisitor visit) const;

 private:
  Matrix matrix_;
  const Keys& keys_;
  MinSizes min_;
  Side columns_;
  uint32_t seeds_ = 0;
};

}  // namespace biclique
