// Tells a first line of sizes from a first edge.
#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/formats/layout/steps.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

namespace {

// What the rows after the first say about the sizes that it may give.
class Tally {
 public:
  explicit Tally(std::vector<uint64_t> sizes) : sizes_(std::move(sizes)) {}

  // False once the sizes cannot be right.
  bool Add(std::string_view left, std::string_view right) {
    const std::optional<uint64_t> a = ParseCount(left);
    const std::optional<uint64_t> b = ParseCount(right);
    sorted &= a >= last_left_;
    last_left_ = a;
    has_zero_ |= a == 0 || b == 0;
    highest = std::max({highest, a.value_or(0), b.value_or(0)});
    possible = ++rows / 2 <= edges() && highest <= vertices();
    return possible;
  }

  uint64_t edges() const { return sizes_.back(); }
  uint64_t vertices() const { return sizes_.size() == 3 ? sizes_[0] + sizes_[1] : sizes_[0]; }
  // An undirected edge may be listed in both directions.
  bool counts_rows() const {
    return possible &&
           (rows == edges() || (rows >= 20 && (rows == 2 * edges() || 2 * rows == edges())));
  }
  bool counts_vertices() const { return vertices() == highest + (has_zero_ ? 1 : 0); }

  uint64_t rows = 0;
  uint64_t highest = 0;
  bool sorted = true;
  bool possible = true;

 private:
  const std::vector<uint64_t> sizes_;
  std::optional<uint64_t> last_left_;
  bool has_zero_ = false;
};

}  // namespace

absl::StatusOr<bool> IsSizeLine(Rows rows, char separator, Emitter& out) {
  if (rows.size() < 2 || rows[0].width() < 2 || rows[0].width() > 3 ||
      std::ranges::any_of(rows, &Row::has_sign))
    return false;
  std::vector<uint64_t> sizes;
  for (const std::string& cell : rows[0].cells) {
    if (!ParseCount(cell) || cell[0] == '0' || cell.size() > 12) return false;
    sizes.push_back(*ParseCount(cell));
  }
  const Rows below = rows.subspan(1);
  const bool wider =
      std::ranges::all_of(below, [&](const Row& row) { return row.width() < sizes.size(); });
  const bool narrower =
      std::ranges::all_of(below, [&](const Row& row) { return row.width() > sizes.size(); });
  const bool named = std::ranges::none_of(
      below, [](const Row& row) { return ParseCount(row[0]) || ParseCount(row[1]); });
  if (named && (wider || (narrower && below.size() >= 3))) return true;
  // The third number of an edge with a time is no count.
  if (out.options().times && !wider && !narrower) return false;

  Tally sampled(sizes);
  if (!std::ranges::all_of(below, [&](const Row& row) { return sampled.Add(row[0], row[1]); }) &&
      !wider)
    return false;
  Tally tally(sizes);
  const bool whole = ScanRows(rows[0].line, separator, {}, out,
                              [&](auto fields) { return tally.Add(fields[0], fields[1]); });
  if (!tally.possible && !wider) return false;

  const bool exact = whole && tally.counts_rows();
  const bool odd_shape = wider || narrower || named;
  if (exact && (tally.rows >= 20 || (odd_shape && tally.rows >= 2) ||
                (tally.rows >= 3 && tally.sorted && tally.counts_vertices() &&
                 tally.rows + 1 >= tally.vertices())))
    return true;
  const bool beyond_all = tally.rows >= 20 && tally.vertices() > tally.highest &&
                          tally.edges() > tally.rows && tally.edges() > tally.vertices() &&
                          sizes.size() == 2;
  if ((wider && tally.rows >= 3) || (exact && tally.rows >= 5 && tally.counts_vertices()) ||
      (beyond_all && tally.edges() > 4 * tally.highest)) {
    return out.lines().ErrorAt(rows[0].line,
                               "this line may give the graph's sizes, or be an edge; add --header "
                               "to skip it, or --no-header to keep it");
  }
  if ((exact && tally.rows >= 2) || beyond_all)
    out.Note(absl::StrCat("read line ", rows[0].line,
                          " as an edge; add --header if it gives the graph's sizes"));
  return false;
}

}  // namespace biclique::formats
