#include "client/cli/connectors/input_guard.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/print/output.h"
#include "core/base/status_assign.h"

namespace biclique::cli {
namespace {

uint64_t HashOf(const kafka::Record& record) {
  return kafka::HashOf(record.key, record.value, record.milliseconds);
}

}  // namespace

InputGuard::InputGuard(const IntakeOptions& options, std::string graph)
    : options_(options),
      graph_(std::move(graph)),
      inspector_(options.cluster, options.topic, options.group, HashOf) {}

std::string InputGuard::CommandToSet(const kafka::Offsets& offsets) const {
  return absl::StrCat("biclique position ", graph_, " ", OffsetsName(options_.topic), " --set '",
                      FormatOffsets(offsets), "'");
}

absl::Status InputGuard::CheckBounds(const kafka::Offsets& next, const kafka::Offsets& first,
                                     const kafka::Offsets& ends) const {
  for (const auto& [partition, offset] : next) {
    const bool replaced = !ends.contains(partition) || offset > ends.at(partition);
    if (!replaced && offset >= first.at(partition)) continue;
    kafka::Offsets remedy = first;
    for (auto& [other, start] : remedy) start = replaced ? start : std::max(start, next.at(other));
    return absl::OutOfRangeError(
        absl::StrCat("the graph needs offset ", offset, " of partition ", partition,
                     " of the topic ", options_.topic,
                     replaced ? ", which is past its end: the topic was replaced"
                              : ", which retention has removed",
                     ". Rebuild the graph, or accept the gap with: ", CommandToSet(remedy)));
  }
  return absl::OkStatus();
}

absl::Status InputGuard::Begin(const kafka::Offsets& next, const kafka::Offsets& first,
                               const kafka::Offsets& ends, bool is_first_run, TopicProof proof) {
  BICLIQUE_TRY(CheckBounds(next, first, ends));
  partitions_ = static_cast<int32_t>(ends.size());
  compacted_.reset();
  saw_first_run_ = saw_first_run_ || is_first_run;
  proof_ = is_first_run ? TopicProof{.first_ends = ends} : std::move(proof);
  unverified_ = proof_.last;
  // Offsets that come with no proof are taken on trust.
  for (const auto& [partition, offset] : next) {
    if (proof_.last || offset <= first.at(partition)) continue;
    BICLIQUE_ASSIGN(const kafka::Record record, inspector_.Peek(partition, offset - 1));
    if (record.offset < offset) Pass(record);
  }
  return Verify();
}

absl::Status InputGuard::Receive() {
  const auto now = std::chrono::steady_clock::now();
  return now - std::exchange(received_at_, now) < kafka::kShortestReplacement ? absl::OkStatus()
                                                                              : Verify();
}

absl::Status InputGuard::Verify() {
  if (unverified_) {
    BICLIQUE_ASSIGN(const bool replaced, inspector_.Contradicts(*unverified_));
    if (replaced) {
      kafka::Offsets first;
      for (int32_t i = 0; i < partitions_; ++i)
        first[i] = inspector_.Find(kafka::Bound::kFirst, i).value_or(0);
      return absl::OutOfRangeError(absl::StrCat("offset ", unverified_->offset, " of partition ",
                                                unverified_->partition, " of the topic ",
                                                options_.topic,
                                                " is not the record that the graph read there: the "
                                                "topic was replaced. Rebuild the graph, "
                                                "or add the new topic's records with: ",
                                                CommandToSet(first)));
    }
    received_at_ = std::chrono::steady_clock::now();
  }
  unverified_ = proof_.last;
  return absl::OkStatus();
}

void InputGuard::Pass(const kafka::Record& record) {
  if (record.is_end) return;
  proof_.last = {record.partition, record.offset, HashOf(record)};
  if (!unverified_) unverified_ = proof_.last;
}

TopicProof InputGuard::Proof(const kafka::Offsets& next) {
  std::erase_if(proof_.first_ends, [&](const auto& end) {
    const auto own = next.find(end.first);
    return own != next.end() && own->second >= end.second;
  });
  return proof_;
}

// Compaction never removes the last record, so a last offset without one is a transaction's marker.
absl::StatusOr<bool> InputGuard::HasTransactions(int32_t partition, kafka::Consumer& consumer) {
  if (has_transactions_) return true;
  BICLIQUE_ASSIGN(const auto ends,
                  consumer.Find(kafka::Bound::kEnd, options_.topic, partition + 1));
  BICLIQUE_ASSIGN(const int64_t first, inspector_.Find(kafka::Bound::kFirst, partition));
  const int64_t end = ends.at(partition);
  if (end <= first) return false;
  BICLIQUE_ASSIGN(const kafka::Record last, inspector_.Peek(partition, end - 1));
  return has_transactions_ = last.offset >= end;
}

absl::Status InputGuard::CheckGap(int64_t next, const kafka::Record& record,
                                  kafka::Consumer& consumer) {
  if (record.offset == next || options_.accept_gaps) return absl::OkStatus();
  // The graph never had the edges of the records that were gone before it started.
  const auto first_end = proof_.first_ends.find(record.partition);
  const bool is_old = first_end != proof_.first_ends.end() && record.offset <= first_end->second;
  if (is_old && saw_first_run_) return absl::OkStatus();
  if (!compacted_) {
    BICLIQUE_ASSIGN(const std::optional<bool> compacted, inspector_.IsCompacted());
    compacted_ = compacted.value_or(false);
    if (!compacted)
      Say("without the right to read the topic's settings, compaction goes unnoticed");
  }
  if (!*compacted_) return absl::OkStatus();
  const std::string gap =
      absl::StrCat("the offsets ", next, " to ", record.offset - 1, " of partition ",
                   record.partition, " of the compacted topic ", options_.topic);
  BICLIQUE_ASSIGN(const bool transactions, HasTransactions(record.partition, consumer));
  // A tombstone directly follows its row's delete, unless that was removed.
  if (is_old || (transactions && (record.is_end || !record.value.empty()))) {
    if ((is_old || record.offset > next + 1) && !std::exchange(has_warned_, true)) {
      Say(absl::StrCat(
          gap,
          " have no records. If they were compacted while no connector ran, some edges are stale"));
    }
    return absl::OkStatus();
  }
  return absl::OutOfRangeError(absl::StrCat(
      gap,
      " were removed before they were read. If they had deletes or updates, some edges are stale. "
      "Rebuild the graph from the topic, or go on with --accept-gaps; raise the topic's "
      "min.compaction.lag.ms above the longest stop"));
}

}  // namespace biclique::cli
