#include "server/replica/replica.h"

#include <spdlog/spdlog.h>

#include <atomic>
#include <utility>

#include "server/base/convert.h"
#include "server/base/mutex.h"
#include "server/base/promise.h"
#include "server/base/routine.h"
#include "server/base/status.h"
#include "server/replica/follower.h"
#include "server/replica/joining.h"
#include "server/replica/topic_probe.h"
#include "server/storage/replica_record.h"

namespace biclique::server {
namespace {

// How long a read waits for the writes that were acknowledged before it.
constexpr std::chrono::seconds kReadPatience{2};
constexpr std::chrono::milliseconds kSaveInterval{500};

class Replica final : public Sequencer {
 public:
  Replica(Registry& registry, std::unique_ptr<ReplicationTopic> topic,
          std::function<void()> on_failure)
      : Sequencer(registry),
        on_failure_(std::move(on_failure)),
        queue_(registry.config().max_queued_bytes),
        topic_(std::move(topic)) {}

  ~Replica() override {
    Stop().IgnoreError();
    // Their threads use the topic, whose producer then fails what is left through the proposer.
    probe_.reset();
    if (proposer_) proposer_->AwaitLargeWrites();
    topic_ = nullptr;
  }

  absl::Status Join(Database& database, const std::function<absl::Status()>& interrupt) override {
    BICLIQUE_ASSIGN(start_, JoinTopic(database, registry().config().data_dir, *topic_, interrupt));
    return absl::OkStatus();
  }

  absl::Status Start(const std::function<absl::Status()>& interrupt) override {
    Joined& joined = start_;
    const auto fail = [this](const absl::Status& status) { Fail(status); };
    id_ = joined.record.id();
    const uint64_t max_memory = registry().config().max_memory;
    if (joined.record.max_memory() != max_memory) joined.record.clear_attempts();
    joined.record.set_max_memory(max_memory);
    progress_.emplace(joined.record);
    proposer_.emplace(*topic_, *progress_, fail);
    follower_.emplace(registry(), *topic_, *progress_, *proposer_,
                      Follower::Owner{fail, [this] { return Save(); }});
    probe_.emplace(*topic_, joined.end, [this](const absl::Status& outage) {
      proposer_->FailAll(outage, /*for_good=*/false);
    });
    joined_ = true;
    following_ = std::jthread([this] { follower_->Run(halt_.get_token()); });
    saving_.Wake();
    spdlog::info("catching up with {} records of the topic {}",
                 joined.end - joined.record.next_offset(), topic_->name());
    while (!progress_->Await(joined.end, "", SteadyClock::now() + std::chrono::milliseconds(50))) {
      BICLIQUE_TRY(failure());
      BICLIQUE_TRY(interrupt());
    }
    caught_up_ = true;
    return failure();
  }

  absl::Status Stop() override {
    halt_.request_stop();
    if (following_.joinable()) {
      following_ = {};
      saving_.Stop();
      proposer_->FailAll(Stopping(), /*for_good=*/true);
      progress_->Halt();
      progress_->ForgetAttempts();
      Save().IgnoreError();
    }
    return failure();
  }

  absl::StatusOr<v1::GraphInfo> Create(const std::string& graph, const v1::GraphOptions& options,
                                       const Caller& caller) override {
    BICLIQUE_TRY(CheckWritable(graph));
    storage::TopicEntry entry;
    BICLIQUE_ASSIGN(*entry.mutable_create(), registry().Plan(graph, options));
    storage::GraphRecord& record = *entry.mutable_create();
    record.mutable_info()->mutable_options()->set_on_overflow(v1::OVERFLOW_SUSPEND);
    record.set_remembered_ids(registry().config().remembered_ids);
    return Carry(graph, std::move(entry), caller);
  }

  absl::StatusOr<v1::GraphInfo> Alter(const std::string& graph, const v1::GraphOptions& options,
                                      const Caller& caller) override {
    BICLIQUE_TRY(CheckWritable(graph));
    if (options.on_overflow() == v1::OVERFLOW_REFUSE) {
      return absl::InvalidArgumentError(
          "the graphs of replicas always suspend on overflow, as all must accept the same batches; "
          "leave --on-overflow out");
    }
    storage::TopicEntry entry;
    *entry.mutable_alter() = options;
    entry.mutable_alter()->DiscardUnknownFields();
    // The record's key depends on the kind.
    if (const auto hosted = registry().Find(graph); hosted.ok() &&
                                                    options.kind() == v1::GRAPH_KIND_UNSPECIFIED &&
                                                    IsGeneral((*hosted)->state()->info())) {
      entry.mutable_alter()->set_kind(v1::GRAPH_KIND_GENERAL);
    }
    return Carry(graph, std::move(entry), caller);
  }

  absl::Status Drop(const std::string& graph, const Caller& caller) override {
    BICLIQUE_TRY(CheckTopic(graph));
    storage::TopicEntry entry;
    entry.mutable_drop();
    return Carry(graph, std::move(entry), caller).status();
  }

  absl::StatusOr<Inlet> OpenInlet(const std::string& graph) override {
    BICLIQUE_TRY(CheckWritable(graph));
    const auto lane = std::make_shared<Proposer::Lane>();
    lane->graph = graph;
    return [this, lane](std::shared_ptr<Batch> batch, const std::shared_ptr<Caller>& caller,
                        HostedGraph::BatchDone done) -> absl::Status {
      BICLIQUE_ASSIGN(Proposal::Write write, Admit(lane->graph, std::move(batch), std::move(done)));
      proposer_->Propose(lane, caller, std::move(write));
      return absl::OkStatus();
    };
  }

  absl::StatusOr<v1::BackupResponse> Backup(const std::string& name) override {
    BICLIQUE_TRY(BeforeRead("", 0));
    BICLIQUE_TRY(Save());
    return Sequencer::Backup(name);
  }

  absl::Status BeforeRead(const std::string& graph, uint64_t at_least) override {
    BICLIQUE_TRY(CheckServing());
    const SteadyClock::time_point deadline = SteadyClock::now() + kReadPatience;
    const std::optional<int64_t> end = probe_->FreshEnd(deadline);
    const bool current = end && progress_->Await(*end, graph, deadline);
    BICLIQUE_TRY(progress_->StallOf(graph));
    if (current) return absl::OkStatus();
    const auto hosted = registry().Find(graph);
    if (hosted.ok() ? (*hosted)->state()->info().revision() >= at_least : at_least == 0 && !end) {
      return absl::OkStatus();
    }
    if (graph.empty()) return absl::OkStatus();
    return Error(Code::kUnavailable,
                 "this replica is behind its log, and may lack what you have seen of the graph; "
                 "try again, or try another");
  }

  std::string replica_id() const override { return caught_up_ ? id_ : ""; }

  std::optional<TopicStatus> topic_status() const override {
    if (!joined_) return TopicStatus();
    const int64_t applied = progress_->Applied().next_offset();
    return TopicStatus{caught_up_, probe_->outage().ok(), applied,
                       std::max(applied, probe_->last_end()), progress_->stalls().size()};
  }

 private:
  static absl::Status Stopping() { return absl::UnavailableError("bicliqued is shutting down"); }

  absl::Status failure() const {
    const Lock lock(failure_mutex_);
    return failure_;
  }

  // What goes wrong after a stop is no failure.
  void Fail(const absl::Status& status) {
    if (status.ok()) return;
    {
      const Lock lock(failure_mutex_);
      if (halt_.stop_requested()) return;
      failure_ = status;
      halt_.request_stop();
    }
    on_failure_();
  }

  absl::Status Save() {
    const Lock lock(save_mutex_);
    const storage::ReplicaRecord applied = progress_->Applied();
    Database* database = registry().database();
    std::string bytes = applied.SerializeAsString();
    if (database == nullptr || bytes == saved_) return absl::OkStatus();
    BICLIQUE_TRY(WriteReplica(*database, applied));
    saved_ = std::move(bytes);
    return absl::OkStatus();
  }

  // So that their clients move to another replica.
  void EndStalledWatches() {
    for (const auto& [name, cause] : progress_->stalls()) {
      const auto graph = registry().Find(name);
      // It may have been dropped and created again by now.
      if (graph.ok() && !progress_->StallOf(name).ok()) (*graph)->feed().Close(cause);
    }
  }

  absl::Status CheckServing() const {
    if (halt_.stop_requested()) return Stopping();
    if (caught_up_) return absl::OkStatus();
    return absl::UnavailableError("this replica is still catching up with its log; retry shortly");
  }

  absl::Status CheckWritable(const std::string& graph) const {
    BICLIQUE_TRY(CheckTopic(graph));
    return progress_->StallOf(graph);
  }

  // Only the topic can tell whether the graph exists.
  absl::Status CheckTopic(const std::string& graph) const {
    BICLIQUE_TRY(CheckServing());
    absl::Status found = registry().Find(graph).status();
    return found.ok() || absl::IsNotFound(found) ? probe_->outage() : found;
  }

  // All that depends on this replica's clock, memory or flags is settled here, before the topic.
  absl::StatusOr<Proposal::Write> Admit(const std::string& graph, std::shared_ptr<Batch> batch,
                                        HostedGraph::BatchDone done) {
    BICLIQUE_TRY(CheckWritable(graph));
    const Config& config = registry().config();
    const auto hosted = registry().Find(graph);
    const std::shared_ptr<const GraphState> state = hosted.ok() ? (*hosted)->state() : nullptr;
    const uint64_t spare = state != nullptr ? state->view.sizes().signature_bytes : 0;
    BICLIQUE_ASSIGN(Quota::Ticket room,
                    AdmitToMemory(*batch, state != nullptr ? state->view.options() : GraphOptions(),
                                  config.max_memory + spare));
    Quota::Ticket place = queue_.Take(batch->bytes());
    if (place == nullptr) {
      return Error(
          Code::kResourceExhausted,
          "the replica's queue of writes is full, with {} bytes; send this again later, or "
          "raise --max-queued-writes",
          queue_.used());
    }
    const absl::Status timely = batch->CheckNotFuture(config.max_future);
    return Proposal::Write{std::move(batch), state != nullptr ? state->info().revision() : 0,
                           MessageOf(timely),
                           [place = std::move(place), room = std::move(room),
                            done = std::move(done)](auto result) { done(std::move(result)); }};
  }

  // Takes an entry through the topic, and waits for its outcome.
  absl::StatusOr<v1::GraphInfo> Carry(const std::string& graph, storage::TopicEntry entry,
                                      const Caller& caller) {
    entry.set_graph(graph);
    const auto outcome = std::make_shared<Promise<absl::StatusOr<v1::GraphInfo>>>();
    proposer_->Propose(std::move(entry),
                       {.done = [outcome](auto info) { outcome->Set(std::move(info)); }});
    return outcome->Await(caller.token()).value_or(absl::CancelledError("the call was cancelled"));
  }

  const std::function<void()> on_failure_;
  Quota queue_;
  std::unique_ptr<ReplicationTopic> topic_;
  std::stop_source halt_;
  mutable Mutex failure_mutex_;
  absl::Status failure_ ABSL_GUARDED_BY(failure_mutex_);
  Mutex save_mutex_;
  std::string saved_ ABSL_GUARDED_BY(save_mutex_);

  Joined start_;  // From Join.
  // Start sets these, and then `joined_`.
  std::string id_;
  std::optional<TopicProgress> progress_;
  std::optional<Proposer> proposer_;
  std::optional<Follower> follower_;
  std::optional<TopicProbe> probe_;
  std::atomic<bool> joined_ = false;
  std::atomic<bool> caught_up_ = false;
  std::jthread following_;
  Routine saving_{registry().scheduler(), [this] {
                    Fail(Save());
                    EndStalledWatches();
                    return registry().scheduler().now() + kSaveInterval;
                  }};
};

}  // namespace

std::unique_ptr<Sequencer> MakeReplica(Registry& registry, std::unique_ptr<ReplicationTopic> topic,
                                       std::function<void()> on_failure) {
  return std::make_unique<Replica>(registry, std::move(topic), std::move(on_failure));
}

}  // namespace biclique::server
