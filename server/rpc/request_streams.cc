#include "server/rpc/request_streams.h"

#include <deque>
#include <optional>
#include <utility>

#include "proto/load_edges.h"
#include "server/base/mutex.h"
#include "server/base/status.h"
#include "server/rpc/messages.h"

namespace biclique::server {

// A call whose requests are all for one graph. The graph's own threads may release the stream, but
// only before its Close returns, while the closer holds it.
class RequestStreams::Stream : public SharedReactor {
 public:
  virtual void EndInput(const absl::Status& status) = 0;

  void OnCancel() final { caller_->Cancel(); }

 protected:
  explicit Stream(Sequencer& sequencer) : sequencer_(sequencer) {}

  // Sets `inlet_` to the graph that the first request names, and holds later requests to it.
  absl::Status Resolve(const std::string& name) {
    if (!inlet_) {
      BICLIQUE_ASSIGN(inlet_, sequencer_.OpenInlet(name));
      name_ = name;
    } else if (!name.empty() && name != name_) {
      return Error(Code::kInvalidArgument, "the stream is for the graph {}; open another for {}",
                   Quote(name_), Quote(name));
    }
    return absl::OkStatus();
  }

  const Config& config() const { return sequencer_.registry().config(); }

  Sequencer& sequencer_;
  std::string name_;
  Sequencer::Inlet inlet_;
  const std::shared_ptr<Caller> caller_ = std::make_shared<Caller>();
  grpc::ByteBuffer request_;
  grpc::ByteBuffer response_;

  Mutex mutex_;
  bool finished_ ABSL_GUARDED_BY(mutex_) = false;
};

namespace {

using grpc::ByteBuffer;

// Reads a window of batches ahead of the answers, which keeps the writer busy during a sync.
class ApplyStream final : public RequestStreams::Stream {
 public:
  explicit ApplyStream(Sequencer& sequencer) : Stream(sequencer) { StartRead(&request_); }

  void OnReadDone(bool ok) override {
    Lock lock(mutex_);
    if (ok && !finished_) {
      Slot& slot = slots_.emplace_back(Slot{request_.Length()});
      window_bytes_ += slot.bytes;
      lock.unlock();
      const absl::Status submitted = Submit(slot);
      lock.lock();
      if (!submitted.ok()) slot.result = submitted;
      ok = submitted.ok();
    }
    reading_ = false;
    input_ended_ = !ok;
    Advance();
  }

  void OnWriteDone(bool ok) override {
    const Lock lock(mutex_);
    writing_ = false;
    if (!ok) End(absl::CancelledError("the call was cancelled"));
    Advance();
  }

  void EndInput(const absl::Status& status) override {
    const Lock lock(mutex_);
    if (!input_ended_) slots_.push_back({0, status});
    Advance();
  }

 private:
  static constexpr size_t kWindowBatches = 256;
  static constexpr size_t kWindowBytes = size_t{8} << 20;

  struct Slot {
    size_t bytes;
    std::optional<absl::StatusOr<v1::BatchResult>> result = {};
  };

  absl::Status Submit(Slot& slot) {
    google::protobuf::Arena arena;
    auto& request = *v1::ApplyStreamRequest::default_instance().New(&arena);
    BICLIQUE_TRY(Parse(request_, config().max_request_bytes, request));
    request_.Clear();
    BICLIQUE_TRY(Resolve(request.graph()));
    BICLIQUE_ASSIGN(auto batch, Batch::ForApply(request.batch(), config()));
    return inlet_(std::move(batch), caller_,
                  [this, alive = self(), &slot](absl::StatusOr<v1::BatchResult> result) {
                    const Lock lock(mutex_);
                    slot.result = std::move(result);
                    Advance();
                  });
  }

  void End(const absl::Status& status) HOLDING(mutex_) {
    caller_->Cancel();
    if (!std::exchange(finished_, true)) Finish(ToGrpc(status));
  }

  void Advance() HOLDING(mutex_) {
    if (finished_) return;
    if (!writing_ && !slots_.empty()) {
      if (const auto& result = slots_.front().result; result.has_value()) {
        if (!result->ok()) return End(result->status());
        v1::ApplyStreamResponse response;
        *response.mutable_result() = **result;
        response_ = ToBuffer(response);
        window_bytes_ -= slots_.front().bytes;
        slots_.pop_front();
        writing_ = true;
        StartWrite(&response_);
      }
    }
    if (input_ended_) {
      if (!writing_ && slots_.empty()) End(absl::OkStatus());
    } else if (!reading_ && slots_.size() < kWindowBatches && window_bytes_ < kWindowBytes) {
      reading_ = true;
      StartRead(&request_);
    }
  }

  // Batches that are read and not yet answered, in order.
  std::deque<Slot> slots_ ABSL_GUARDED_BY(mutex_);
  size_t window_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  bool reading_ ABSL_GUARDED_BY(mutex_) = true;
  bool writing_ ABSL_GUARDED_BY(mutex_) = false;
  bool input_ended_ ABSL_GUARDED_BY(mutex_) = false;
};

class LoadStream final : public RequestStreams::Stream {
 public:
  explicit LoadStream(Sequencer& sequencer) : Stream(sequencer) { StartRead(&request_); }

  void OnReadDone(bool ok) override {
    const absl::Status status =
        ok ? Take()
           : absl::InvalidArgumentError(
                 "the stream ended without a request that has `last` set, so nothing was loaded");
    if (!status.ok()) End(status);
  }

  void EndInput(const absl::Status& status) override { End(status); }

 private:
  void End(const absl::Status& status) {
    const Lock lock(mutex_);
    if (std::exchange(finished_, true)) return;
    status.ok() ? StartWriteAndFinish(&response_, {}, grpc::Status::OK) : Finish(ToGrpc(status));
  }

  absl::Status Take() {
    google::protobuf::Arena arena;
    auto& request = *v1::LoadRequest::default_instance().New(&arena);
    grpc::Slice slice;
    std::vector<EdgeUpdate> edges;
    ByteBuffer tail = request_;
    if (request_.TrySingleSlice(&slice).ok() || request_.DumpToSingleSlice(&slice).ok()) {
      const size_t rest =
          api::TakeEdges({reinterpret_cast<const char*>(slice.begin()), slice.size()}, edges)
              .size();
      const grpc::Slice bytes = slice.sub(slice.size() - rest, slice.size());
      tail = ByteBuffer(&bytes, 1);
    }
    // An error counts the edges from the start of the request.
    if (!Parse(tail, config().max_request_bytes, request).ok()) {
      edges.clear();
      BICLIQUE_TRY(Parse(request_, config().max_request_bytes, request));
    }
    request_.Clear();
    BICLIQUE_TRY(Resolve(request.graph()));
    if (batch_ == nullptr) {
      BICLIQUE_ASSIGN(batch_, Batch::ForLoad(request.id()));
    }
    BICLIQUE_TRY(batch_->AddEdges(request, config(), edges));
    if (!request.last()) {
      const Lock lock(mutex_);
      if (!finished_) StartRead(&request_);
      return absl::OkStatus();
    }
    return inlet_(std::move(batch_), caller_,
                  [this, alive = self()](const absl::StatusOr<v1::BatchResult>& result) {
                    if (result.ok()) {
                      v1::LoadResponse response;
                      *response.mutable_result() = *result;
                      response_ = ToBuffer(response);
                    }
                    End(result.status());
                  });
  }

  std::shared_ptr<Batch> batch_;
};

}  // namespace

Reactor* RequestStreams::StartApply() {
  return Remember(SharedReactor::Make<ApplyStream>(sequencer_));
}

Reactor* RequestStreams::StartLoad() {
  return Remember(SharedReactor::Make<LoadStream>(sequencer_));
}

Reactor* RequestStreams::Remember(const std::shared_ptr<Stream>& stream) {
  const Lock lock(mutex_);
  std::erase_if(streams_, [](const auto& other) { return other.expired(); });
  streams_.push_back(stream);
  return stream.get();
}

void RequestStreams::EndAll(const absl::Status& status) {
  const Lock lock(mutex_);
  for (const auto& remembered : streams_) {
    if (const auto stream = remembered.lock()) stream->EndInput(status);
  }
}

}  // namespace biclique::server
