// Transactions as JSON: an array of items for each.
#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "client/formats/json_record.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

class JsonBaskets final : public Format {
 public:
  using Format::Format;

  absl::Status Take(std::string_view line) override {
    if (Skips(line, {})) return absl::OkStatus();
    const auto items = ParseJsonNames(line);
    if (!items)
      return out_.Error(
          R"(expected a basket such as ["tea","jam"]; fix the line, or set --format)");
    const std::string basket = absl::StrCat(out_.options().row_prefix, ++baskets_);
    for (const std::string& item : *items) {
      if (!item.empty()) BICLIQUE_TRY(out_.AddChecked({basket, item, out_.options().operation}));
    }
    return absl::OkStatus();
  }

 private:
  uint64_t baskets_ = 0;
};

}  // namespace

bool AreJsonBaskets(const Sample& sample, const Emitter& out) {
  const ReadOptions& options = out.options();
  if (options.format == "transactions") return true;
  if (!options.columns.empty() || !options.op_column.empty() || !options.where.empty() ||
      options.times || options.separate_records)
    return false;
  // An item turns up at any place, and a weight or a label does not.
  std::set<size_t> lengths;
  std::set<std::string> early;
  std::set<std::string> late;
  for (const std::string& line : sample.lines) {
    if (IsBlankOrComment(line)) continue;
    const auto items = ParseJsonNames(line);
    if (!items) return false;
    lengths.insert(items->size());
    for (size_t i = 0; i < items->size(); ++i) (i < 2 ? early : late).insert((*items)[i]);
  }
  const auto moving = [&](bool numbers) {
    return std::ranges::count_if(late, [&](const std::string& item) {
      return IsNumeric(item) == numbers && early.contains(item);
    });
  };
  if (lengths.size() >= 3 ? moving(false) + moving(true) > 0
                          : lengths.size() == 2 && moving(false) >= 2) {
    out.Note(
        "read each array as a transaction: a left vertex, numbered from 1, with its items; "
        "--columns 1,2 reads edges");
    return true;
  }
  if (moving(false) > 0)
    out.Doubt(
        "the arrays may be baskets, of which only two items were read; --format transactions reads "
        "them all");
  return false;
}

std::unique_ptr<Format> MakeJsonBaskets(Emitter& out) {
  out.report().format = "transactions";
  return std::make_unique<JsonBaskets>(out);
}

}  // namespace biclique::formats
