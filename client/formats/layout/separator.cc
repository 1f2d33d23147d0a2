// Finds what separates the fields of a table.
#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "client/formats/layout/steps.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

namespace {

// How well a separator explains the sample.
struct Fit {
  char separator;
  size_t split = 0;    // Rows that it cuts.
  size_t regular = 0;  // Rows that it cuts into the usual number of fields.
  size_t fields = 0;
};

Fit FitOf(Rows rows, char separator) {
  Fit fit = {separator};
  const auto fields = [](const Row& row) { return row.count + (row.has_sign ? 1 : 0); };
  if (!rows.empty()) fit.fields = rows[rows.size() / 2].count;
  for (const Row& row : rows) {
    fit.split += fields(row) > 1 ? 1 : 0;
    fit.regular += fields(row) > 1 && row.count == fit.fields ? 1 : 0;
  }
  return fit;
}

// Commas inside NetworkX's `1 2 {'a': 3, 'b': 4}`, or in `1 2 4,5`, separate nothing.
bool OnlySpacesFit(const Sample& sample) {
  const std::vector<Row> rows = SplitSample(sample, kBlanks);
  return std::ranges::all_of(rows, [](const Row& row) {
    return row[2].starts_with('{') || (ParseCount(row[0]) && ParseCount(row[1]));
  });
}

absl::StatusOr<char> DetectSeparator(const Sample& sample, const Emitter& out) {
  const size_t lines = SplitSample(sample, kBlanks).size();
  std::vector<Fit> fits;
  for (const char separator : {'\t', ';', '|', ',', kColons}) {
    const std::vector<Row> rows = SplitSample(sample, separator);
    const Fit fit = FitOf(rows, separator);
    // Titles lack the separator, and so do the baskets of one item.
    const bool ends_with_it = !rows.empty() && rows.back().count > 1 && separator != '\t';
    if (2 * fit.split > rows.size() || (ends_with_it && lines <= 6 && rows[0].gap_follows) ||
        (separator == ',' && lines > 20 && 4 * fit.split > rows.size()))
      fits.push_back(fit);
  }
  // What --split names is inside the cells, if anything else can separate those.
  if (fits.size() > 1)
    std::erase_if(
        fits, [&](const Fit& fit) { return out.options().split == std::string(1, fit.separator); });
  if (fits.empty()) return kBlanks;
  if (fits[0].separator == '\t') {
    // A row that uses spaces among rows that use tabs.
    const std::vector<Row> rows = SplitSample(sample, '\t');
    const auto body = std::ranges::find_if(rows, [](const Row& row) { return row.width() > 1; });
    const auto spaced = [](const Row& row) {
      return row[0].find(' ') != std::string::npos || row[1].find(' ') != std::string::npos;
    };
    const auto spaced_alone = [&](const Row& row) {
      return row.width() == 1 && spaced(row) &&
             (&row >= std::to_address(body) ||
              row[0].find_first_not_of("0123456789 ") == std::string::npos);
    };
    const bool mixed = std::ranges::any_of(rows, spaced_alone) &&
                       std::none_of(body, rows.end(),
                                    [&](const Row& row) { return row.width() > 1 && spaced(row); });
    const bool only_trailing =
        std::ranges::all_of(rows, [](const Row& row) { return row.width() < 2; });
    if (!only_trailing) return mixed ? kBlanks : '\t';
    fits.erase(fits.begin());
  }
  if (fits.empty() || OnlySpacesFit(sample)) return kBlanks;
  const auto rank = [](const Fit& fit) { return std::tuple(fit.split, fit.regular, fit.fields); };
  std::ranges::stable_sort(fits, std::greater<>(), rank);
  if (fits.size() > 1 && rank(fits[0]) == rank(fits[1])) {
    return out.lines().ErrorAt(
        sample.first_number,
        absl::StrCat("the fields may be separated by ", SeparatorName(fits[0].separator), " or by ",
                     SeparatorName(fits[1].separator), "; say which with --separator"));
  }
  return fits[0].separator;
}

}  // namespace

absl::StatusOr<char> ChooseSeparator(Sample& sample, const Emitter& out) {
  const ReadOptions& options = out.options();
  std::string given = options.separator;
  // Excel's own way to name it.
  if (!sample.lines.empty() && sample.lines[0].size() == 5 && sample.lines[0].starts_with("sep=")) {
    if (given.empty()) given = sample.lines[0].substr(4);
    sample.lines[0].clear();
  }
  if (given == "tab" || given == "\\t") return '\t';
  if (given == "space") return kBlanks;
  if (given == "::") return kColons;
  if (given.size() == 1 && given != "\"" && given != ":") return given[0];
  if (!given.empty())
    return absl::InvalidArgumentError(
        "--separator takes `tab`, `space`, `::`, or one character other than a colon or a quote");
  if (options.format == "tsv" || options.format == "gmt") return '\t';
  if (options.format == "whitespace" || options.format == "konect" || options.format == "snap")
    return kBlanks;
  absl::StatusOr<char> detected = DetectSeparator(sample, out);
  return options.format == "csv" && detected.value_or(',') != ';' ? ',' : detected;
}

}  // namespace biclique::formats
