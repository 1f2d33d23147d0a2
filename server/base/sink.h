// Where a stream's messages go.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"

namespace biclique::server {

// One serialized message, in pieces that many streams may share.
struct Frame {
  struct Piece {
    std::shared_ptr<const std::string> owner;
    std::string_view bytes;
  };

  static Frame Of(std::string bytes) {
    Frame frame;
    frame.Append(std::move(bytes));
    return frame;
  }

  void Append(Piece piece) {
    bytes += piece.bytes.size();
    pieces.push_back(std::move(piece));
  }
  void Append(std::string text) {
    const auto owner = std::make_shared<const std::string>(std::move(text));
    Append(Piece{owner, *owner});
  }

  std::vector<Piece> pieces;
  size_t bytes = 0;
};

// Thread-safe. Only AwaitRoom and SendWhenRoom block.
class Sink {
 public:
  virtual ~Sink() = default;

  // Always queues the frame: the sender bounds the queue by asking has_room() first.
  virtual void Send(Frame frame) = 0;
  // Ends the stream after the queued frames. Only the first call counts.
  virtual void Close(absl::Status status) = 0;

  virtual bool has_room() const = 0;
  // The client has gone, or Close was called.
  virtual bool closed() const = 0;
  // Waits until there is room or the sink is closed.
  virtual void AwaitRoom() = 0;
  // Sends a serialized message at the client's pace.
  void SendWhenRoom(std::string message) {
    AwaitRoom();
    Send(Frame::Of(std::move(message)));
  }
  // The messages that the client has sent after its request. Endless if it will send no more.
  virtual uint64_t acknowledged() const { return UINT64_MAX; }
  // The frames that have left.
  virtual uint64_t delivered() const { return 0; }
  // `listener` is called, from any thread, when room appears, that number rises or the client goes.
  virtual void SetListener(std::function<void()> listener) = 0;
};

}  // namespace biclique::server
