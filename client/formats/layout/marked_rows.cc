// Judges whether a table's lines that start with # or % are data.
#include <algorithm>
#include <set>

#include "client/formats/layout/steps.h"
#include "client/formats/meaning/words.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

namespace {

constexpr std::string_view kMarkedThings =
    " channel color colour hashtag hashtags hex tag tags topic ";

}  // namespace

absl::StatusOr<Comments> JudgeMarkedRows(const Sample& sample, char separator, const Emitter& out) {
  using Rule = Comments::Rule;
  if (const auto given = out.options().comments)
    return Comments{*given ? Rule::kAllMarked : Rule::kNone};
  Sample unmarked = sample;
  unmarked.comments = {};
  const std::vector<Row> rows = SplitSample(unmarked, separator);
  Comments as_data = {Rule::kUnlikeRows, separator};
  std::set<std::string_view> plain_names;
  for (const Row& row : rows) plain_names.insert(row[0]);
  if (!rows.empty()) {
    const auto [fewest, most] = std::ranges::minmax_element(rows, {}, &Row::count);
    const bool ragged = most->count > fewest->count + 1 || out.options().format == "transactions";
    as_data.fewest_fields = ragged ? 1 : std::max<size_t>(fewest->count, 2);
    as_data.most_fields = ragged ? SIZE_MAX : most->count;
  }

  size_t above = 0;  // The first unmarked row.
  size_t below = 0;
  size_t commented_out = 0;
  uint64_t first_line = 0;
  FieldSplitter splitter(separator);
  for (size_t i = 0; i < sample.lines.size(); ++i) {
    if (!HasCommentMark(sample.lines[i]) || !as_data.IsLikeRow(sample.lines[i])) continue;
    const uint64_t line = sample.first_number + i;
    if (first_line == 0) first_line = line;
    ++(rows.empty() || line > rows[0].line ? below : above);
    splitter.Split(Trim(sample.lines[i]));
    const std::string_view marked = splitter.fields()[0];  // Empty if the mark is the separator.
    const std::string_view name = marked.substr(marked.empty() ? 0 : 1);
    // Among numbers, one with a mark is no hashtag.
    const bool number = ParseCount(name) && !rows.empty() && ParseCount(rows.back()[0]);
    commented_out += plain_names.contains(name) || number ? 1 : 0;
  }
  // Titles may stand above the header.
  for (const Row& row : Rows(rows).first(std::min<size_t>(rows.size(), 4))) {
    const std::string stem = Stem(row[0]);
    if (above == 0 && IsIn(kMarkedThings, stem) && (below > 0 || stem.starts_with("hashtag")))
      return as_data;
  }
  // A preamble has a few lines of any shape.
  const size_t marked = below + (below > 0 || above > 8 ? above : 0);
  const size_t plain =
      rows.size() -
      (!rows.empty() && (out.options().header == true || IsKnown(std::string(rows[0][0]))) ? 1 : 0);
  if (marked < 2 || (marked == 2 ? plain > 1 : 3 * marked < plain)) return Comments();
  if (2 * commented_out < marked) return as_data;
  if (marked <= plain) return Comments();
  return out.lines().ErrorAt(first_line,
                             "the many rows that start with # or % may be data or comments; say "
                             "which with --no-comments or --comments");
}

}  // namespace biclique::formats
