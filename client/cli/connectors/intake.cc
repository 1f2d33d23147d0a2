#include "client/cli/connectors/intake.h"

#include <algorithm>
#include <deque>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/connectors/bookmark.h"
#include "client/cli/connectors/dead_letters.h"
#include "client/cli/connectors/input_guard.h"
#include "client/cli/connectors/topic_layout.h"
#include "core/base/sleep.h"
#include "core/base/status_assign.h"
#include "proto/kafka/consumer.h"

namespace biclique::cli {
namespace {

using std::chrono::steady_clock;

constexpr size_t kSampleRecords = 200;
constexpr kafka::Timeout kLongestPoll{50};
// A graph has room for 64, and the offsets and samples of further topics need the rest.
constexpr size_t kMostPositionsBesideProof = 48;

// What lasts from one pass to the next.
struct Intake {
  const Remote& remote;
  const IntakeOptions& options;
  const std::stop_token& stop;
  std::unique_ptr<kafka::Consumer> consumer = {};
  std::unique_ptr<DeadLetters> dead_letters = {};
  InputGuard guard = {options, remote.graph};
  bool has_started = false;  // So the brokers, the topic and the rights were right once.
  std::optional<kafka::Offsets> ends = {};  // With `until_end`.
  // So many records go one to a batch, to find the one that the daemon refuses.
  uint64_t singly = 0;
  IntakeTotals totals = {};

  absl::Status CheckRunning() const {
    if (remote.call.deadline && std::chrono::system_clock::now() >= *remote.call.deadline) {
      return absl::DeadlineExceededError("the deadline passed");
    }
    return stop.stop_requested() ? absl::AbortedError("it was stopped") : absl::OkStatus();
  }

  // Of a call to Kafka. Makes an outage the reason for another pass.
  absl::Status Outlast(const absl::Status& status) const {
    if (!has_started || !kafka::MayPass(status)) return status;
    Say(absl::StrCat(status.message(), "; trying again"));
    SleepFor(stop, std::chrono::seconds(1));
    BICLIQUE_TRY(CheckRunning());
    return absl::AbortedError(status.message());
  }
};

// Reads from the stored position on, for as long as that is the one that it has written.
class IntakePass {
 public:
  explicit IntakePass(Intake& intake)
      : intake_(intake),
        options_(intake.options),
        consumer_(*intake.consumer),
        guard_(intake.guard),
        layout_(options_.topic, options_.read),
        writer_(intake.remote.client.NewBatchWriter(
            intake.remote.graph, [this](const auto& result) { Confirm(result); },
            intake.remote.call)) {}

  // ABORTED if another pass should follow.
  absl::Status Run() {
    const Remote& remote = intake_.remote;
    BICLIQUE_ASSIGN(auto positions, remote.client.GetPositions(remote.graph, remote.call));
    BICLIQUE_TRY(intake_.Outlast(Seek(positions)));
    intake_.has_started = true;
    const absl::Status read = ReadOn();
    // All that came before a bad record counts.
    absl::Status written = write_failure_.ok() ? Settle() : write_failure_;
    layout_.ReportCounts(/*last=*/true);
    if (!confirmed_.empty()) consumer_.ShowProgress(confirmed_, std::chrono::seconds(2));
    if (absl::IsInvalidArgument(written) && !unconfirmed_.empty() &&
        unconfirmed_.front().records > 0) {
      intake_.singly = unconfirmed_.front().records;
      return absl::AbortedError(written.message());
    }
    if (absl::IsAborted(written))
      Say("another connector has moved the position; going on from there");
    written.Update(read);
    return written;
  }

 private:
  struct Sent {
    kafka::Offsets next;
    uint64_t records;
  };

  absl::Status Seek(client::Positions& positions) {
    const std::string proof = positions.values[ProofName(options_.topic)];
    stores_proof_ = !proof.empty() || positions.values.size() <= kMostPositionsBesideProof;
    stored_ = positions.values[OffsetsName(options_.topic)];
    BICLIQUE_ASSIGN(const int32_t partitions, consumer_.CountPartitions(options_.topic));
    BICLIQUE_ASSIGN(const auto first,
                    consumer_.Find(kafka::Bound::kFirst, options_.topic, partitions));
    BICLIQUE_ASSIGN(const auto ends,
                    consumer_.Find(kafka::Bound::kEnd, options_.topic, partitions));
    if (options_.until_end && !intake_.ends) intake_.ends = ends;
    BICLIQUE_ASSIGN(next_, ParseOffsets(stored_));
    if (stored_.empty() && options_.start == IntakeOptions::Start::kCommitted) {
      BICLIQUE_ASSIGN(next_, consumer_.ShownProgress(partitions));
    }
    for (const auto& [partition, offset] :
         options_.start == IntakeOptions::Start::kLatest ? ends : first) {
      next_.emplace(partition, stored_.empty() ? offset : 0);
    }
    BICLIQUE_TRY(guard_.Begin(next_, first, ends, stored_.empty(), ParseProof(proof, stored_)));
    int64_t passed = 0;
    for (const auto& [partition, offset] : next_) passed += offset;
    BICLIQUE_TRY(layout_.Restore(positions.values[SampleName(options_.topic)], passed));
    confirmed_ = next_;
    // Where the topic ends will have changed by the next run.
    moved_ = stored_.empty() && options_.start != IntakeOptions::Start::kEarliest;
    return consumer_.Seek(next_);
  }

  bool IsAtEnd() const {
    return intake_.ends && std::ranges::all_of(*intake_.ends, [this](const auto& end) {
             const auto next = next_.find(end.first);
             return next == next_.end() || next->second >= end.second;
           });
  }

  absl::Status ReadOn() {
    while (!intake_.stop.stop_requested() && !IsAtEnd()) {
      if (!layout_.settled() && ahead_.empty()) BICLIQUE_TRY(Sample());
      std::optional<kafka::Record> record;
      if (!ahead_.empty()) {
        record = std::move(ahead_.front());
        ahead_.pop_front();
      } else if (layout_.settled()) {
        BICLIQUE_ASSIGN(record, Poll());
      }
      if (record) BICLIQUE_TRY(Take(*record));
      BICLIQUE_TRY(Tend(/*quiet=*/!record));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<kafka::Record>> Poll() {
    auto record = consumer_.Next(std::clamp(options_.max_wait, kafka::Timeout(1), kLongestPoll));
    // The next pass says which offset is missing.
    if (absl::IsOutOfRange(record.status())) return absl::AbortedError(record.status().message());
    BICLIQUE_TRY(intake_.Outlast(record.status()));
    if (*record) BICLIQUE_TRY(intake_.Outlast(guard_.Receive()));
    return record;
  }

  // Reads ahead, and judges the layout by what comes within a short wait.
  absl::Status Sample() {
    constexpr std::chrono::milliseconds kWait{500};
    std::set<int32_t> ended;
    auto deadline = steady_clock::now() + (ahead_.empty() ? kafka::Timeout() : kLongestPoll);
    while (ahead_.size() < kSampleRecords) {
      BICLIQUE_ASSIGN(std::optional<kafka::Record> record, Poll());
      if (record) {
        if (ahead_.empty()) deadline = steady_clock::now() + kWait;
        if (record->is_end) ended.insert(record->partition);
        ahead_.push_back(*std::move(record));
      }
      if (ended.size() == next_.size() || steady_clock::now() >= deadline) break;
    }
    std::vector<kafka::Record> records;
    std::ranges::copy_if(ahead_, std::back_inserter(records),
                         [](const auto& one) { return !one.value.empty(); });
    const absl::Status judged = layout_.Judge(records);
    if (judged.ok() || (intake_.dead_letters != nullptr &&
                        intake_.totals.dead_letters + records.size() <= TopicLayout::kMostTrials)) {
      return absl::OkStatus();
    }
    return At(records[0], judged.message(), "cannot read the records from ");
  }

  absl::Status At(const kafka::Record& record, absl::string_view fault, const char* lead) const {
    return absl::FailedPreconditionError(absl::StrCat(lead, "topic ", options_.topic,
                                                      ", partition ", record.partition, ", offset ",
                                                      record.offset, ": ", fault));
  }

  // The command that passes over `record`, which must be the next.
  std::string WayPast(const kafka::Record& record) const {
    kafka::Offsets next = next_;
    next[record.partition] = record.offset + 1;
    return absl::StrCat(". The records before it are applied. This passes over it: ",
                        guard_.CommandToSet(next));
  }

  absl::Status Take(const kafka::Record& record) {
    const int64_t next = next_[record.partition];
    const int64_t after = record.offset + (record.is_end ? 0 : 1);
    if (after <= next) return absl::OkStatus();
    BICLIQUE_TRY(intake_.Outlast(guard_.CheckGap(next, record, consumer_)));
    absl::Status fault;
    if (!record.value.empty()) {
      fault = layout_.Read(record.value, updates_);
      if (absl::IsInvalidArgument(fault) && layout_.may_change()) {
        ahead_.push_front(record);
        BICLIQUE_TRY(Sample());
        ahead_.pop_front();
        fault = layout_.Read(record.value, updates_);
      }
      layout_.Pass(record.value);
      if (absl::IsFailedPrecondition(fault)) {
        return At(record, absl::StrCat(fault.message(), WayPast(record)),
                  "cannot follow the change in ");
      }
      if (intake_.dead_letters != nullptr) intake_.dead_letters->Count();
      if (fault.ok() && intake_.singly > 0) return TakeSingly(record);
      if (!fault.ok()) {
        BICLIQUE_TRY(Reject(record, fault));
        updates_.Clear();
      }
      for (const EdgeUpdate& update : updates_.updates()) batch_.Add(update, 0);
    }
    if (!std::exchange(moved_, true)) waiting_since_ = steady_clock::now();
    next_[record.partition] = after;
    guard_.Pass(record);
    records_ += record.is_end ? 0 : 1;
    // A dead letter is passed at once, so that the refusal of a later record does not repeat it.
    return fault.ok() && batch_.size() < options_.batch_size ? absl::OkStatus() : Send();
  }

  absl::Status TakeSingly(const kafka::Record& record) {
    --intake_.singly;
    BICLIQUE_TRY(Settle());
    kafka::Offsets next = next_;
    next[record.partition] = record.offset + 1;
    guard_.Pass(record);
    const Remote& remote = intake_.remote;
    auto result = remote.client.Apply(remote.graph, updates_.updates(), Move(next), remote.call);
    if (absl::IsInvalidArgument(result.status())) {
      BICLIQUE_TRY(Reject(record, result.status()));
      result = remote.client.Apply(remote.graph, {}, Move(next), remote.call);
    }
    BICLIQUE_TRY(write_failure_ = result.status());
    next_ = next;
    NoteSent(1);
    Confirm(*result);
    return absl::OkStatus();
  }

  // The letter is in its topic before any batch passes the record.
  absl::Status Reject(const kafka::Record& record, const absl::Status& fault) {
    if (intake_.dead_letters == nullptr) {
      return At(
          record,
          absl::StrCat(
              fault.message(),
              ". The records before it are applied; --dead-letter-topic sets such ones aside"),
          "bad record in ");
    }
    // If an earlier batch fails, this record is read again, and must not have been sent.
    BICLIQUE_TRY(write_failure_ = Send());
    BICLIQUE_TRY(write_failure_ = writer_->Flush());
    const absl::Status written =
        intake_.dead_letters->Write(record, fault, [this] { return intake_.CheckRunning(); });
    if (absl::IsResourceExhausted(written) || absl::IsFailedPrecondition(written)) {
      return At(record,
                absl::StrCat(fault.message(), ". It was not set aside: ", written.message(),
                             WayPast(record)),
                "bad record in ");
    }
    BICLIQUE_TRY(written);
    ++intake_.totals.dead_letters;
    return absl::OkStatus();
  }

  client::BatchOptions Move(const kafka::Offsets& next) const {
    const std::string offsets = FormatOffsets(next);
    client::BatchOptions move = {.positions = {{OffsetsName(options_.topic), offsets, stored_}}};
    if (stores_proof_) {
      move.positions.push_back(
          {ProofName(options_.topic), FormatProof(guard_.Proof(next), offsets)});
    }
    if (const std::string& sample = layout_.unstored(); !sample.empty()) {
      move.positions.push_back({SampleName(options_.topic), sample});
    }
    return move;
  }

  void NoteSent(uint64_t records) {
    unconfirmed_.push_back({next_, records});
    stored_ = FormatOffsets(next_);
    layout_.NoteStored();
    moved_ = false;
  }

  absl::Status Send() {
    if (!moved_) return absl::OkStatus();
    const client::BatchOptions move = Move(next_);
    NoteSent(std::exchange(records_, 0));
    write_failure_ = writer_->Write(batch_.updates(), move);
    batch_.Clear();
    return write_failure_;
  }

  absl::Status Settle() {
    BICLIQUE_TRY(Send());
    return write_failure_ = writer_->Flush();
  }

  void Confirm(const client::BatchResult& result) {
    IntakeTotals& totals = intake_.totals;
    totals.revision = result.revision;
    totals.records += unconfirmed_.front().records;
    ++totals.batches;
    totals.edges_inserted += result.edges_inserted;
    totals.edges_deleted += result.edges_deleted;
    confirmed_ = std::move(unconfirmed_.front().next);
    unconfirmed_.pop_front();
  }

  // What is due by the clock.
  absl::Status Tend(bool quiet) {
    const steady_clock::time_point now = steady_clock::now();
    if (moved_ && now - waiting_since_ >= options_.max_wait) BICLIQUE_TRY(Settle());
    if (quiet) BICLIQUE_TRY(write_failure_ = writer_->Flush());
    if (now - shown_at_ < std::chrono::seconds(1)) return absl::OkStatus();
    shown_at_ = now;
    BICLIQUE_TRY(intake_.CheckRunning());
    consumer_.ShowProgress(confirmed_);
    layout_.ReportCounts(/*last=*/false);
    if (now - counted_at_ < std::chrono::seconds(5)) return absl::OkStatus();
    counted_at_ = now;
    if (const absl::Status same = guard_.Verify(); !kafka::MayPass(same)) BICLIQUE_TRY(same);
    const auto partitions = consumer_.CountPartitions(options_.topic, std::chrono::seconds(1));
    // If librdkafka learns of a lost right from the metadata, it stops reading without an error.
    if (absl::IsPermissionDenied(partitions.status())) return intake_.Outlast(partitions.status());
    if (partitions.ok() ? std::cmp_equal(*partitions, next_.size())
                        : !absl::IsNotFound(partitions.status())) {
      return absl::OkStatus();
    }
    return absl::AbortedError("the topic has changed");
  }

  Intake& intake_;
  const IntakeOptions& options_;
  kafka::Consumer& consumer_;
  InputGuard& guard_;
  bool stores_proof_ = true;

  TopicLayout layout_;
  std::deque<kafka::Record> ahead_;
  formats::UpdateBuffer updates_;  // Of one record.

  formats::UpdateBuffer batch_;
  uint64_t records_ = 0;
  kafka::Offsets next_;  // After the batch.
  bool moved_ = false;   // That differs from `stored_`.
  std::string stored_;   // Once all that is sent has been applied.
  std::deque<Sent> unconfirmed_;
  kafka::Offsets confirmed_;
  absl::Status write_failure_;
  steady_clock::time_point waiting_since_;
  steady_clock::time_point shown_at_;
  steady_clock::time_point counted_at_ = steady_clock::now();
  const std::unique_ptr<client::BatchWriter> writer_;
};

}  // namespace

absl::StatusOr<IntakeTotals> RunIntake(const Remote& remote, const IntakeOptions& options,
                                       const std::stop_token& stop) {
  BICLIQUE_TRY(formats::RecordReader::Check(options.read));
  Intake intake = {remote, options, stop};
  if (options.dead_letter_topic == options.topic) {
    return absl::InvalidArgumentError("--dead-letter-topic must be another topic than --topic");
  }
  if (!options.dead_letter_topic.empty()) {
    BICLIQUE_ASSIGN(intake.dead_letters, DeadLetters::Open(options));
  }
  absl::Status status;
  do {
    BICLIQUE_ASSIGN(intake.consumer,
                    kafka::Consumer::Open(options.cluster, options.topic, options.group));
    status = IntakePass(intake).Run();
  } while (absl::IsAborted(status) && SleepFor(stop, options.max_wait));
  if (!absl::IsAborted(status)) BICLIQUE_TRY(status);
  return intake.totals;
}

}  // namespace biclique::cli
