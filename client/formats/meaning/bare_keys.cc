#include "client/formats/meaning/bare_keys.h"

#include <algorithm>
#include <set>

#include "absl/hash/hash.h"
#include "absl/strings/str_cat.h"

namespace biclique::formats {
namespace {

constexpr size_t kMostRemembered = 1'000'000;

bool IsFiller(std::string_view text) { return text.empty() || text == "0" || text == "false"; }

// Whether no two inserts agree in that field.
bool MayBeKey(const std::string& path, std::span<const JsonRow> sample) {
  std::set<std::string_view> seen;
  return std::ranges::all_of(sample, [&](const JsonRow& row) {
    return row.operation != Operation::kInsert || seen.insert(row.Text(path)).second;
  });
}

size_t HashOf(const JsonRow& row) {
  size_t hash = 0;
  for (const JsonRow::Value& value : row.values) {
    hash += value.text.empty() ? 0 : absl::HashOf(value.path, value.text);
  }
  return hash;
}

}  // namespace

absl::Status BareKeys::Check(const JsonRow& row, const std::string& left, const std::string& right,
                             std::span<const JsonRow> sample) {
  const bool has_left = !IsFiller(row.Text(left));
  const bool has_right = !IsFiller(row.Text(right));
  if (!row.may_be_key || (has_left && has_right)) return absl::OkStatus();
  if (has_left || has_right) {
    const auto filled = std::ranges::count_if(
        row.values, [](const JsonRow::Value& value) { return !IsFiller(value.text); });
    if (filled > 1 || !MayBeKey(has_left ? left : right, sample)) return absl::OkStatus();
  }
  if (row.operation == Operation::kInsert) {
    if (inserted_.size() < kMostRemembered) inserted_.insert(HashOf(row));
    return absl::OkStatus();
  }
  if (inserted_.contains(HashOf(row))) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat(
      "the deleted row seems to hold only its key, since its \"", has_left ? right : left,
      "\" is zero, null or empty. Have PostgreSQL log whole rows, with ALTER TABLE ... REPLICA "
      "IDENTITY FULL, and rebuild the graph from a new snapshot; or add --whole-rows if it does"));
}

}  // namespace biclique::formats
