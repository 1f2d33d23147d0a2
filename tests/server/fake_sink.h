// A subscriber without gRPC.
#pragma once

#include <gtest/gtest.h>

#include <atomic>
#include <mutex>

#include "server/base/sink.h"
#include "tests/server/transcript.h"

namespace biclique::server {

// A client that has room for only so many messages until it reads them.
class FakeSink final : public Sink {
 public:
  explicit FakeSink(size_t capacity) : capacity_(capacity) {}

  void Send(Frame frame) override {
    const std::lock_guard lock(mutex_);
    std::string& message = unread_.emplace_back();
    for (const Frame::Piece& piece : frame.pieces) message.append(piece.bytes);
  }
  void Close(absl::Status status) override {
    const std::lock_guard lock(mutex_);
    status_.Update(status);
  }
  bool has_room() const override {
    const std::lock_guard lock(mutex_);
    // Filling up at any moment makes the sweep leave in the middle of a revision too.
    if (++polls_ % (3 * capacity_) == 0) full_ = true;
    return !full_ && unread_.size() < capacity_;
  }
  bool closed() const override { return !status().ok(); }
  void AwaitRoom() override {}
  uint64_t acknowledged() const override { return acknowledgements; }
  uint64_t delivered() const override { return trickles ? ++delivered_ : 0; }
  void SetListener(std::function<void()> listener) override { listener_ = std::move(listener); }

  absl::Status status() const {
    const std::lock_guard lock(mutex_);
    return status_;
  }

  void Read() {
    std::unique_lock lock(mutex_);
    const std::vector<std::string> messages = std::exchange(unread_, {});
    full_ = false;
    lock.unlock();
    for (const std::string& message : messages) {
      v1::WatchResponse response;
      ASSERT_TRUE(response.ParseFromString(message));
      events.insert(events.end(), response.events().begin(), response.events().end());
      if (transcribes) transcript.Read(response);
    }
    listener_();
  }

  std::vector<v1::WatchEvent> events;
  std::atomic<uint64_t> acknowledgements = UINT64_MAX;
  std::atomic<bool> trickles = false;  // It seems to take a frame at any moment.
  bool transcribes = true;
  test::Transcript transcript;

 private:
  const size_t capacity_;
  mutable std::mutex mutex_;
  mutable uint64_t delivered_ = 0;
  mutable size_t polls_ = 0;
  mutable bool full_ = false;
  std::vector<std::string> unread_;
  absl::Status status_;
  std::function<void()> listener_;
};

}  // namespace biclique::server
