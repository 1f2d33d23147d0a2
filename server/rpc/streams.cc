#include "server/rpc/streams.h"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include "server/base/status.h"
#include "server/base/text.h"
#include "server/rpc/messages.h"

namespace biclique::server {
namespace {

using grpc::ByteBuffer;

// A reactor that other threads may hold beyond the end of its call. gRPC never runs a reaction
// inside a Start or Finish, so those may be called under a lock.
template <typename Reactor>
class SharedReactor : public Reactor {
 public:
  template <typename Derived, typename... Args>
  static std::shared_ptr<Derived> Make(Args&&... args) {
    auto reactor = std::make_shared<Derived>(std::forward<Args>(args)...);
    reactor->self_ = reactor;
    return reactor;
  }

  void OnDone() final { const std::shared_ptr<void> last = std::move(self_); }

 protected:
  // Valid in reactions.
  const std::shared_ptr<void>& self() const { return self_; }

 private:
  std::shared_ptr<void> self_;
};

// Finds the graph that a stream's first request names, and holds later requests to it. The graph's
// own threads may release the stream, but only before its Close returns, while the closer holds it.
class StreamTarget {
 public:
  explicit StreamTarget(Registry& registry) : registry_(registry) {}

  absl::Status Resolve(const std::string& name) {
    if (graph_ == nullptr) {
      ASSIGN_OR_RETURN(graph_, registry_.Find(name));
      name_ = name;
    } else if (!name.empty() && name != name_) {
      return Error(Code::kInvalidArgument, "the stream is for the graph {}; open another for {}",
                   Quote(name_), Quote(name));
    }
    return absl::OkStatus();
  }

  HostedGraph& graph() const { return *graph_; }
  const Config& config() const { return registry_.config(); }

 private:
  Registry& registry_;
  std::string name_;
  std::shared_ptr<HostedGraph> graph_;
};

class FrameStream final : public SharedReactor<grpc::ServerWriteReactor<ByteBuffer>>, public Sink {
 public:
  const Caller& caller() const { return caller_; }

  void Send(Frame frame) override {
    ByteBuffer buffer = ToBuffer(frame);
    const std::lock_guard lock(mutex_);
    if (closed_) return;
    backlog_ += Cost(buffer);
    queue_.emplace_back().Swap(&buffer);
    Advance();
  }

  void Close(absl::Status status) override {
    const std::lock_guard lock(mutex_);
    if (!closed_.exchange(true)) status_ = std::move(status);
    Advance();
  }

  bool has_room() const override { return backlog_ < kRoomBytes; }
  bool closed() const override { return closed_; }

  void AwaitRoom() override {
    std::unique_lock lock(mutex_);
    room_.wait(lock, [this] { return has_room() || closed_; });
  }

  void SetListener(std::function<void()> listener) override {
    const std::lock_guard lock(mutex_);
    listener_ = std::move(listener);
  }

  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    const bool was_full = !has_room();
    writing_ = false;
    backlog_ -= writing_cost_;
    queue_.pop_front();
    if (!ok) Abandon();
    if (was_full && has_room()) Notify();
    Advance();
  }

  void OnCancel() override {
    const std::lock_guard lock(mutex_);
    Abandon();
    Advance();
  }

 private:
  static constexpr size_t kRoomBytes = size_t{2} << 20;

  // A queued message costs more than its bytes.
  static size_t Cost(const ByteBuffer& buffer) { return buffer.Length() + 1024; }

  void Notify() {
    room_.notify_all();
    if (listener_) listener_();
  }

  void Abandon() {
    caller_.Cancel();
    closed_ = true;
    status_ = absl::CancelledError("the call was cancelled");
    queue_.resize(writing_ ? 1 : 0);
    Notify();
  }

  void Advance() {
    if (writing_ || finished_) return;
    if (!queue_.empty()) {
      writing_ = true;
      writing_cost_ = Cost(queue_.front());
      StartWrite(&queue_.front());
    } else if (closed_) {
      finished_ = true;
      Finish(ToGrpc(status_));
    }
  }

  Caller caller_;
  std::mutex mutex_;
  std::condition_variable room_;
  std::function<void()> listener_;
  std::deque<ByteBuffer> queue_;  // The first one is being written.
  std::atomic<size_t> backlog_ = 0;
  std::atomic<bool> closed_ = false;
  absl::Status status_;
  size_t writing_cost_ = 0;
  bool writing_ = false;
  bool finished_ = false;
};

// Reads a window of batches ahead of the answers, which keeps the writer busy during a sync.
class ApplyStream final : public SharedReactor<grpc::ServerBidiReactor<ByteBuffer, ByteBuffer>> {
 public:
  explicit ApplyStream(Registry& registry) : target_(registry) { StartRead(&request_); }

  void OnReadDone(bool ok) override {
    std::unique_lock lock(mutex_);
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
    const std::lock_guard lock(mutex_);
    writing_ = false;
    if (!ok) End(absl::CancelledError("the call was cancelled"));
    Advance();
  }

  void OnCancel() override { caller_->Cancel(); }

 private:
  static constexpr size_t kWindowBatches = 256;
  static constexpr size_t kWindowBytes = size_t{8} << 20;

  struct Slot {
    size_t bytes;
    std::optional<absl::StatusOr<v1::BatchResult>> result = {};
  };

  absl::Status Submit(Slot& slot) {
    google::protobuf::Arena arena;
    auto& request = *google::protobuf::Arena::CreateMessage<v1::ApplyStreamRequest>(&arena);
    RETURN_IF_ERROR(Parse(request_, request));
    request_.Clear();
    RETURN_IF_ERROR(target_.Resolve(request.graph()));
    ASSIGN_OR_RETURN(auto batch, Batch::ForApply(request.batch(), target_.config()));
    target_.graph().Apply(std::move(batch), caller_,
                          [this, alive = self(), &slot](absl::StatusOr<v1::BatchResult> result) {
                            const std::lock_guard lock(mutex_);
                            slot.result = std::move(result);
                            Advance();
                          });
    return absl::OkStatus();
  }

  void End(const absl::Status& status) {
    caller_->Cancel();
    if (!std::exchange(finished_, true)) Finish(ToGrpc(status));
  }

  void Advance() {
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

  StreamTarget target_;
  const std::shared_ptr<Caller> caller_ = std::make_shared<Caller>();
  ByteBuffer request_;
  ByteBuffer response_;

  std::mutex mutex_;
  std::deque<Slot> slots_;  // Batches that are read and not yet answered, in order.
  size_t window_bytes_ = 0;
  bool reading_ = true;
  bool writing_ = false;
  bool input_ended_ = false;
  bool finished_ = false;
};

class LoadStream final : public SharedReactor<grpc::ServerReadReactor<ByteBuffer>> {
 public:
  LoadStream(Registry& registry, ByteBuffer* response) : target_(registry), response_(response) {
    StartRead(&request_);
  }

  void OnReadDone(bool ok) override {
    const absl::Status status =
        ok ? Take()
           : absl::InvalidArgumentError(
                 "the stream ended without a request that has `last` set, so nothing was loaded");
    if (!status.ok()) Finish(ToGrpc(status));
  }

  void OnCancel() override { caller_->Cancel(); }

 private:
  absl::Status Take() {
    google::protobuf::Arena arena;
    auto& request = *google::protobuf::Arena::CreateMessage<v1::LoadRequest>(&arena);
    RETURN_IF_ERROR(Parse(request_, request));
    request_.Clear();
    RETURN_IF_ERROR(target_.Resolve(request.graph()));
    if (batch_ == nullptr) {
      ASSIGN_OR_RETURN(batch_, Batch::ForLoad(request.id()));
    }
    RETURN_IF_ERROR(batch_->AddEdges(request, target_.config()));
    if (!request.last()) {
      StartRead(&request_);
      return absl::OkStatus();
    }
    target_.graph().Apply(std::move(batch_), caller_,
                          [this](const absl::StatusOr<v1::BatchResult>& result) {
                            if (result.ok()) {
                              v1::LoadResponse response;
                              *response.mutable_result() = *result;
                              *response_ = ToBuffer(response);
                            }
                            Finish(ToGrpc(result.status()));
                          });
    return absl::OkStatus();
  }

  StreamTarget target_;
  const std::shared_ptr<Caller> caller_ = std::make_shared<Caller>();
  ByteBuffer request_;
  ByteBuffer* const response_;
  std::shared_ptr<Batch> batch_;
};

}  // namespace

ResponseStream StartResponseStream() {
  const auto stream = FrameStream::Make<FrameStream>();
  return {stream.get(), stream, {stream, &stream->caller()}};
}

grpc::ServerBidiReactor<ByteBuffer, ByteBuffer>* StartApplyStream(Registry& registry) {
  return ApplyStream::Make<ApplyStream>(registry).get();
}

grpc::ServerReadReactor<ByteBuffer>* StartLoad(Registry& registry, ByteBuffer* response) {
  return LoadStream::Make<LoadStream>(registry, response).get();
}

}  // namespace biclique::server
