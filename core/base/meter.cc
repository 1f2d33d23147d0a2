#include "core/base/meter.h"

#include <array>
#include <utility>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"

namespace biclique {
namespace {

constexpr char kLimitPayload[] = "biclique.Limit";

}  // namespace

absl::Status Exceeded(Limit limit, uint64_t bound) {
  struct Words {
    const char* before;
    const char* after;
    const char* flag;
  };
  constexpr std::array<Words, 4> kWords = {
      {{"the batch exceeds the budget of ", " added and removed groups", "--max-changes"},
       {"the batch exceeds the budget of ", " members in added and removed groups",
        "--max-members"},
       {"the search exceeds the work budget of ", " steps", "--max-work"},
       {"the graph would exceed the budget of ", " maximal groups", "--max-groups"}}};
  const auto& [before, after, flag] = kWords.at(static_cast<size_t>(limit));
  absl::Status status = absl::ResourceExhaustedError(absl::StrCat(
      before, bound, after, "; nothing was changed. Give the graph --keep N or ",
      "--on-overflow suspend, raise its minimum sizes, stop tracking the groups, send ",
      "fewer edges at a time, or raise ", flag));
  // Clang cannot link the constructor from a string in an Abseil that GCC has built.
  const auto code = static_cast<char>(limit);
  status.SetPayload(kLimitPayload, absl::Cord(absl::string_view(&code, 1)));
  return status;
}

std::optional<Limit> LimitOf(const absl::Status& status) {
  if (!absl::IsResourceExhausted(status)) return std::nullopt;
  const auto payload = status.GetPayload(kLimitPayload);
  return payload ? static_cast<Limit>((*payload)[0]) : Limit::kMemory;
}

bool Meter::Charge(uint64_t work) {
  const uint64_t before = work_.fetch_add(work, std::memory_order_relaxed);
  if (before + work > max_work_) {
    Stop(Exceeded(Limit::kWork, max_work_));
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
  if (changes > budget.max_changes) return Exceeded(Limit::kChanges, budget.max_changes);
  if (members > budget.max_members) return Exceeded(Limit::kMembers, budget.max_members);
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
  return Exceeded(Limit::kGroups, budget.max_groups);
}

}  // namespace biclique
