#include "client/cli/connectors/topic_layout.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "client/cli/connectors/bookmark.h"
#include "core/base/status_assign.h"

namespace biclique::cli {
namespace {

using formats::RecordReader;

constexpr size_t kYoungRecords = 20;

bool AreEqual(const formats::UpdateBuffer& a, const formats::UpdateBuffer& b) {
  return std::ranges::equal(a.updates(), b.updates(), [](const auto& x, const auto& y) {
    return std::tie(x.left, x.right, x.operation, x.time) ==
           std::tie(y.left, y.right, y.operation, y.time);
  });
}

}  // namespace

absl::Status TopicLayout::Restore(const std::string& sample, int64_t passed) {
  if (sample.empty()) return absl::OkStatus();
  passed_ = sample_ = ParseSample(sample);
  young_ = std::cmp_less(passed, kYoungRecords);
  BICLIQUE_ASSIGN(reader_, RecordReader::Open(topic_, sample_, options_));
  return absl::OkStatus();
}

void TopicLayout::Pass(const std::string& record) {
  if (!may_change()) return;
  passed_.push_back(record);
  young_ = passed_.size() < kYoungRecords;
}

absl::Status TopicLayout::Judge(std::vector<kafka::Record> coming) {
  if (coming.empty()) return absl::OkStatus();
  std::ranges::stable_sort(coming, {}, &kafka::Record::milliseconds);
  std::vector<std::string> records = passed_;
  for (kafka::Record& record : coming) records.push_back(std::move(record.value));
  std::string text = FormatSample(records);
  if (!text.empty()) records = ParseSample(text);
  if (settled() && !IsOverruledBy(records)) return absl::OkStatus();

  auto reader = RecordReader::Open(topic_, records, options_);
  reader_ = nullptr;
  BICLIQUE_TRY(failure_ = reader.status());
  reader_ = *std::move(reader);
  if (settled()) unstored_ = std::move(text);
  sample_ = std::move(records);
  return absl::OkStatus();
}

// A reading of mere trials yields to one that fits far more records. Any yields to one that fits as
// many, and reads none differently.
bool TopicLayout::IsOverruledBy(const std::vector<std::string>& records) const {
  formats::ReadOptions quiet = options_;
  quiet.on_note = nullptr;
  const auto present = RecordReader::Open(topic_, sample_, quiet);
  const auto other = RecordReader::Open(topic_, records, quiet);
  if (!present.ok() || !other.ok() || !(*other)->settled()) return false;
  size_t by_present = 0;
  size_t by_other = 0;
  size_t by_both = 0;
  size_t alike = 0;
  formats::UpdateBuffer first;
  formats::UpdateBuffer second;
  for (const std::string& record : records) {
    const bool in_present = (*present)->Read(record, first).ok();
    const bool in_other = (*other)->Read(record, second).ok();
    by_present += in_present ? 1 : 0;
    by_other += in_other ? 1 : 0;
    by_both += in_present && in_other ? 1 : 0;
    alike += in_present && in_other && AreEqual(first, second) ? 1 : 0;
  }
  return (by_present <= kMostTrials && by_other > 2 * by_present) ||
         (by_other >= by_present && by_other > by_both && alike > 0 && alike == by_both);
}

}  // namespace biclique::cli
