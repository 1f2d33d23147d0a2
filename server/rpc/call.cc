#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <utility>

#include "server/rpc/messages.h"
#include "server/rpc/shared_reactor.h"
#include "server/rpc/streams.h"

namespace biclique::server {
namespace {

using grpc::ByteBuffer;

class FrameStream final : public SharedReactor<grpc::ServerWriteReactor<ByteBuffer>>, public Sink {
 public:
  explicit FrameStream(Quota::Ticket ticket) : ticket_(std::move(ticket)) {}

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
      ticket_ = nullptr;
      Finish(ToGrpc(status_));
    }
  }

  Quota::Ticket ticket_;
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

}  // namespace

ResponseStream StartResponseStream(Quota::Ticket ticket) {
  const auto stream = FrameStream::Make<FrameStream>(std::move(ticket));
  return {stream.get(), stream, {stream, &stream->caller()}};
}

}  // namespace biclique::server
