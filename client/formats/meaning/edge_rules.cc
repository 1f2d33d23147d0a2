#include "client/formats/meaning/edge_rules.h"

#include "client/formats/text/fields.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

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
  const bool unnamed = IsAbsent(row.left) || IsAbsent(row.right);
  if (out.options().skip_incomplete && (unnamed || (times && !timed && !deletes)))
    return out.Skip(Emitter::Remark::kIncomplete);
  if (unnamed && !row.left.empty() && !row.right.empty()) out.Count(Emitter::Remark::kNullName);
  EdgeUpdate update = {row.left, row.right, row.operation};
  if (timed) {
    const absl::StatusOr<Time> time = times->Read(row.time);
    if (!time.ok()) return out.Error(std::string(time.status().message()));
    update.time = *time;
  }
  return row.decoded ? out.AddChecked(update) : out.Add(update);
}

}  // namespace biclique::formats
