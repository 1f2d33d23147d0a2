#include "client/formats/meaning/edge_rules.h"

#include "client/formats/meaning/cells.h"
#include "client/formats/text/fields.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

absl::Status AddEach(EdgeUpdate update, std::span<const EdgeRules::Cell> cells, bool decoded,
                     Emitter& out) {
  for (const EdgeRules::Cell& cell : cells) {
    auto names = SplitCell(cell.text, cell.whole ? std::string() : out.options().split);
    if (!names)
      return out.Error(
          "the cell is no list of names such as [a, b]; fix it, or give --split its separator");
    for (std::string& name : *names) {
      if (IsAbsent(name) && out.options().skip_incomplete) {
        out.Count(Emitter::Remark::kIncomplete);
        continue;
      }
      if (!cell.column.empty()) {
        if (IsAbsent(name)) out.Count(Emitter::Remark::kNullName);
        name.insert(0, "=").insert(0, cell.column);
      }
      update.right = name;
      BICLIQUE_TRY(decoded ? out.AddChecked(update) : out.Add(update));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<EdgeRules> EdgeRules::From(const ReadOptions& options) {
  EdgeRules rules;
  for (const std::string& text : options.where) {
    BICLIQUE_ASSIGN(Condition condition, Condition::Parse(text));
    rules.conditions.push_back(std::move(condition));
  }
  return rules;
}

absl::Status EdgeRules::Apply(const Values& row, Emitter& out) {
  const bool deletes = row.operation == Operation::kDelete;
  for (size_t i = 0; i < conditions.size(); ++i) {
    if (deletes && IsAbsent(row.tested[i])) continue;
    const absl::StatusOr<bool> holds = conditions[i].Holds(row.tested[i]);
    if (!holds.ok()) return out.Error(std::string(holds.status().message()));
    if (!*holds) return out.Skip(Emitter::Remark::kFiltered);
  }
  const bool timed = times && !IsAbsent(row.time);
  const auto unnamed = [&] { return IsAbsent(row.left) || (!row.cells && IsAbsent(row.right)); };
  if (out.options().skip_incomplete && (unnamed() || (times && !timed && !deletes)))
    return out.Skip(Emitter::Remark::kIncomplete);
  EdgeUpdate update = {row.left, row.right, row.operation};
  if (timed) {
    const absl::StatusOr<Time> time = times->Read(row.time);
    if (!time.ok()) return out.Error(std::string(time.status().message()));
    update.time = *time;
  }
  if (row.cells) return AddEach(update, *row.cells, row.decoded, out);
  return row.decoded ? out.AddChecked(update) : out.Add(update);
}

}  // namespace biclique::formats
