#include "client/formats/meaning/edge_rules.h"

#include "absl/strings/str_cat.h"
#include "client/formats/meaning/cells.h"
#include "client/formats/text/fields.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

absl::Status EdgeRules::AddEach(EdgeUpdate update, const Values& row, Emitter& out) const {
  std::string prefixed;
  const auto add = [&](std::string_view name, std::string_view column) {
    if (name.empty()) return absl::OkStatus();
    if (IsAbsent(name) && out.options().skip_incomplete)
      return out.Skip(Emitter::Remark::kIncomplete);
    if (!column.empty() && IsAbsent(name)) out.Count(Emitter::Remark::kNullName);
    update.right = column.empty() ? name : prefixed.assign(column).append("=").append(name);
    return row.decoded ? out.AddChecked(update) : out.Add(update);
  };
  for (const Cell& cell : row.cells.value_or(std::span<const Cell>())) {
    if (cell.whole || split.empty()) {
      BICLIQUE_TRY(add(cell.text, cell.column));
    } else if (const auto names = SplitCell(cell.text, split)) {
      for (const std::string& name : *names) BICLIQUE_TRY(add(name, cell.column));
    } else {
      return out.Error(
          "the cell is no list of names such as [a, b]; fix it, or give --split its separator");
    }
  }
  return absl::OkStatus();
}

absl::Status EdgeRules::CheckUnnamed(const Values& row, const Emitter& out) {
  constexpr size_t kMostRemembered = 1'000'000;
  const size_t hash = absl::HashOf(row.left, row.right);
  if (row.operation == Operation::kInsert && IsAbsent(row.left) != IsAbsent(row.right) &&
      skipped_.size() < kMostRemembered)
    skipped_.insert(hash);
  // A delete is needless only if its insert gave no edge either.
  if (row.operation == Operation::kInsert || out.options().operation == Operation::kDelete ||
      row.whole || out.options().whole_rows || skipped_.contains(hash))
    return absl::OkStatus();
  return out.Halt(absl::StrCat(
      "the row is a delete that lacks its ", IsAbsent(row.left) ? "left" : "right",
      " name, so its edge would stay; have the source log whole rows, or set --columns. If its "
      "insert lacked the name too, add --skip-incomplete --whole-rows"));
}

absl::StatusOr<EdgeRules> EdgeRules::From(const ReadOptions& options) {
  EdgeRules rules;
  rules.split = options.split;
  for (const std::string& text : options.where) {
    BICLIQUE_ASSIGN(Condition condition, Condition::Parse(text));
    rules.conditions.push_back(std::move(condition));
  }
  return rules;
}

absl::Status EdgeRules::Apply(Values row, Emitter& out) {
  if (out.options().fill_down) row.left = row.left.empty() ? above_ : above_ = row.left;
  const bool deletes = row.operation == Operation::kDelete;
  for (size_t i = 0; i < conditions.size(); ++i) {
    if (deletes && IsAbsent(row.tested[i])) continue;
    const absl::StatusOr<bool> holds = conditions[i].Holds(row.tested[i]);
    if (!holds.ok()) return out.Error(std::string(holds.status().message()));
    if (!*holds) return out.Skip(Emitter::Remark::kFiltered);
  }
  const bool timed = times && !IsAbsent(row.time);
  const bool skips = out.options().skip_incomplete;
  const auto lacks = [&](std::string_view name) { return skips ? IsAbsent(name) : name.empty(); };
  const bool bare =
      row.cells ? std::ranges::all_of(*row.cells, lacks, &Cell::text) : lacks(row.right);
  if (bare || lacks(row.left)) BICLIQUE_TRY(CheckUnnamed(row, out));
  if (row.cells ? lacks(row.left) && (skips || !bare) : bare || lacks(row.left)) {
    if (skips) return out.Skip(Emitter::Remark::kIncomplete);
    const bool may_repeat =
        row.left.empty() && !out.options().separate_records && !out.options().fill_down;
    return out.Error(absl::StrCat(
        "the ", row.left.empty() ? "left" : "right", " name is empty; ",
        may_repeat ? "add --fill-down if the name above is meant, or else" : "fix the line, or add",
        " --skip-incomplete to skip such rows"));
  }
  if (skips && times && !timed && !deletes) return out.Skip(Emitter::Remark::kIncomplete);
  EdgeUpdate update = {row.left, row.right, row.operation};
  if (timed) {
    const absl::StatusOr<Time> time = times->Read(row.time);
    if (!time.ok()) return out.Error(std::string(time.status().message()));
    update.time = *time;
  }
  if (row.cells) return AddEach(update, row, out);
  return row.decoded ? out.AddChecked(update) : out.Add(update);
}

}  // namespace biclique::formats
