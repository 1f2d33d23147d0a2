#include "client/spark/worker/share.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "client/spark/worker/fields.h"

namespace biclique::spark {

VertexId Share::AddVertex(std::string_view name) {
  names_.emplace_back(storage_.emplace_back(name));
  return static_cast<VertexId>(names_.size() - 1);
}

absl::Status Share::AddRow(std::string_view task, std::string_view fields) {
  const std::string_view row_name = Take(fields, '\t');
  if (!IsQuoted(row_name) || fields.empty()) {
    return absl::InvalidArgumentError(
        "expected a task, a name in JSON quotes and its neighbours, with tabs between");
  }
  const auto row = static_cast<uint32_t>(matrix_.vertices.left().size());
  matrix_.vertices.left().push_back(AddVertex(row_name));
  const size_t first_entry = matrix_.entries.size();
  while (!fields.empty()) {
    std::string_view name = Take(fields, '\t');
    const std::string_view owner = Take(name, ' ');
    const std::string_view digits = Take(name, ' ');
    uint64_t weight = 0;
    if (!ParseNumber(digits, weight) || !IsQuoted(name)) {
      return absl::InvalidArgumentError(
          "expected each neighbour as a task, a weight and a name in JSON quotes, with spaces "
          "between");
    }
    auto known = column_numbers_.find(name);
    if (known == column_numbers_.end()) {
      columns_.push_back({weight, AddVertex(name), owner == task});
      known = column_numbers_.emplace(names_.back(), columns_.size() - 1).first;
    }
    matrix_.entries.push_back({row, known->second});
  }
  const auto entries = std::span(matrix_.entries).subspan(first_entry);
  const auto column = [](const BySide<uint32_t>& entry) { return entry.right(); };
  std::ranges::sort(entries, {}, column);
  if (std::ranges::adjacent_find(entries, {}, column) != entries.end()) {
    return absl::InvalidArgumentError("a neighbour is listed twice; remove repeated edges first");
  }
  return absl::OkStatus();
}

void Share::Finish() {
  // Ties go to the shorter name, so that numbers are in their natural order.
  std::vector<uint32_t> order(columns_.size());
  std::iota(order.begin(), order.end(), 0U);
  std::ranges::sort(order, {}, [&](uint32_t column) {
    const std::string_view name = Name(columns_[column].vertex);
    return std::tuple(columns_[column].weight, name.size(), name);
  });
  std::vector<uint32_t> ranks(order.size());
  for (const uint32_t column : order) {
    ranks[column] = static_cast<uint32_t>(leads_.size());
    leads_.push_back(columns_[column].leads);
    matrix_.vertices.right().push_back(columns_[column].vertex);
  }
  for (auto& entry : matrix_.entries) entry.right() = ranks[entry.right()];
}

}  // namespace biclique::spark
