#include "server/rpc/call.h"

#include <atomic>
#include <deque>
#include <utility>

#include "server/base/mutex.h"
#include "server/rpc/messages.h"

namespace biclique::server {
namespace {

using grpc::ByteBuffer;

class RunningCall final : public SharedReactor, public Call {
 public:
  RunningCall(Caller::Deadline deadline, Handler handler)
      : handler_(std::move(handler)), caller_(std::make_shared<Caller>(deadline)) {
    StartRead(&request_);
  }

  const std::shared_ptr<Caller>& caller() const override { return caller_; }

  void OnReadDone(bool ok) override {
    if (std::exchange(has_request_, true)) return OnAcknowledgement(ok);
    const absl::Status status = ok ? handler_(request_, {self(), this})
                                   : absl::InvalidArgumentError("the call has no request");
    request_.Clear();
    if (!status.ok()) Close(status);
  }

  void ReadOn() override {
    const Lock lock(mutex_);
    if (!finished_) StartRead(&acknowledgement_);
  }
  uint64_t delivered() const override { return delivered_; }
  uint64_t acknowledged() const override { return acknowledged_; }

  void Hold(Quota::Ticket ticket) override {
    const Lock lock(mutex_);
    if (!finished_) ticket_ = std::move(ticket);
  }

  void Send(Frame frame) override { Queue(frame, /*last=*/false); }
  void Reply(Frame response) override { Queue(response, /*last=*/true); }

  void Close(absl::Status status) override {
    const Lock lock(mutex_);
    if (!closed_.exchange(true)) status_ = std::move(status);
    Advance();
  }

  bool has_room() const override { return backlog_ < kRoomBytes; }
  bool closed() const override { return closed_; }

  void AwaitRoom() override {
    Lock lock(mutex_);
    room_.wait(lock, [this] { return has_room() || closed_; });
  }

  void SetListener(std::function<void()> listener) override {
    const Lock lock(mutex_);
    listener_ = std::move(listener);
  }

  void OnWriteDone(bool ok) override {
    const Lock lock(mutex_);
    const bool was_full = !has_room();
    writing_ = false;
    backlog_ -= writing_cost_;
    queue_.pop_front();
    ++delivered_;
    if (!ok) Abandon();
    if (was_full && has_room()) Notify();
    Advance();
  }

  void OnCancel() override {
    const Lock lock(mutex_);
    Abandon();
    Advance();
  }

 private:
  static constexpr size_t kRoomBytes = size_t{2} << 20;

  // A queued message costs more than its bytes.
  static size_t Cost(const ByteBuffer& buffer) { return buffer.Length() + 1024; }

  void OnAcknowledgement(bool ok) {
    acknowledged_ = ok ? acknowledged_ + 1 : UINT64_MAX;
    acknowledgement_.Clear();
    if (ok) ReadOn();
    const Lock lock(mutex_);
    Notify();
  }

  void Queue(const Frame& frame, bool last) {
    ByteBuffer buffer = ToBuffer(frame);
    const Lock lock(mutex_);
    if (closed_) return;
    closed_ = last;
    backlog_ += Cost(buffer);
    queue_.emplace_back().Swap(&buffer);
    Advance();
  }

  void Notify() HOLDING(mutex_) {
    room_.notify_all();
    if (listener_) listener_();
  }

  void Abandon() HOLDING(mutex_) {
    caller_->Cancel();
    closed_ = true;
    status_ = absl::CancelledError("the call was cancelled");
    queue_.resize(writing_ ? 1 : 0);
    Notify();
  }

  void Advance() HOLDING(mutex_) {
    if (writing_ || finished_) return;
    if (queue_.size() == 1 && closed_ && status_.ok()) {
      writing_ = finished_ = true;
      ticket_ = nullptr;
      StartWriteAndFinish(&queue_.front(), {}, grpc::Status::OK);
    } else if (!queue_.empty()) {
      writing_ = true;
      writing_cost_ = Cost(queue_.front());
      StartWrite(&queue_.front());
    } else if (closed_) {
      finished_ = true;
      ticket_ = nullptr;
      Finish(ToGrpc(status_));
    }
  }

  const Handler handler_;
  const std::shared_ptr<Caller> caller_;
  ByteBuffer request_;
  bool has_request_ = false;
  ByteBuffer acknowledgement_;
  std::atomic<uint64_t> acknowledged_ = 0;

  Mutex mutex_;
  Quota::Ticket ticket_ ABSL_GUARDED_BY(mutex_);
  Condition room_;
  std::function<void()> listener_ ABSL_GUARDED_BY(mutex_);
  std::deque<ByteBuffer> queue_ ABSL_GUARDED_BY(mutex_);  // The first one is being written.
  std::atomic<uint64_t> delivered_ = 0;
  std::atomic<size_t> backlog_ = 0;
  std::atomic<bool> closed_ = false;
  absl::Status status_ ABSL_GUARDED_BY(mutex_);
  size_t writing_cost_ ABSL_GUARDED_BY(mutex_) = 0;
  bool writing_ ABSL_GUARDED_BY(mutex_) = false;
  bool finished_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace

Reactor* Call::Start(Caller::Deadline deadline, Handler handler) {
  return SharedReactor::Make<RunningCall>(deadline, std::move(handler)).get();
}

}  // namespace biclique::server
