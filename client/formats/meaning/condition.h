// The conditions of --where.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace biclique::formats {

class Condition {
 public:
  // COLUMN, one of = != < <= > >=, and a value. `=` and `!=` take several, set off by `|`.
  static absl::StatusOr<Condition> Parse(const std::string& text);

  const std::string& column() const { return column_; }
  // Numbers and dates compare as such. A missing value meets no bound, and is an error for none.
  absl::StatusOr<bool> Holds(std::string_view cell) const;

 private:
  std::string column_;
  std::string relation_;
  std::vector<std::string> values_;
  std::optional<double> bound_;
  bool dated_ = false;
};

}  // namespace biclique::formats
