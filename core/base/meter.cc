#include "core/base/meter.h"

#include <utility>

#include "absl/strings/str_cat.h"

namespace biclique {
namespace {

absl::Status OverBudget(const char* before, uint64_t limit, const char* after, const char* flag) {
  return absl::ResourceExhaustedError(absl::StrCat(
      before, limit, after, "; nothing was changed. Give the graph --keep N or ",
      "--on-overflow suspend, raise its minimum sizes, stop tracking the groups, send ",
      "fewer edges at a time, or raise ", flag));
}

}  // namespace

bool Meter::Charge(uint64_t work) {
  constexpr uint64_t kPollEvery = 1 << 20;
  const uint64_t before = work_.fetch_add(work, std::memory_order_relaxed);
  if (before + work > max_work_) {
    Stop(OverBudget("the search exceeds the work budget of ", max_work_, " steps", "--max-work"));
  } else if (execution_.interrupt && (before + work) / kPollEvery != before / kPollEvery) {
    if (absl::Status status = execution_.interrupt(); !status.ok()) Stop(std::move(status));
  }
  return !stopped();
}

void Meter::Stop(absl::Status reason) {
  const std::scoped_lock lock(mutex_);
  status_.Update(std::move(reason));
  stopped_.store(true, std::memory_order_relaxed);
}

absl::Status Meter::status() const {
  const std::scoped_lock lock(mutex_);
  return status_;
}

absl::Status CheckChange(const Budget& budget, uint64_t changes, uint64_t members) {
  if (changes > budget.max_changes) {
    return OverBudget("the batch exceeds the budget of ", budget.max_changes,
                      " added and removed groups", "--max-changes");
  }
  if (members > budget.max_members) {
    return OverBudget("the batch exceeds the budget of ", budget.max_members,
                      " members in added and removed groups", "--max-members");
  }
  return absl::OkStatus();
}

std::string CauseOf(const absl::Status& refusal) {
  const absl::string_view text = refusal.message();
  const size_t flag = text.rfind("--");
  if (flag == absl::string_view::npos) return std::string(text);
  return absl::StrCat(text.substr(0, text.find(';')), " (", text.substr(flag), ")");
}

absl::Status CheckGroups(const Budget& budget, uint64_t groups) {
  if (groups <= budget.max_groups) return absl::OkStatus();
  return OverBudget("the graph would exceed the budget of ", budget.max_groups, " maximal groups",
                    "--max-groups");
}

}  // namespace biclique
