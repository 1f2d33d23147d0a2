// Packs watch events into messages.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "biclique/v1/biclique.pb.h"
#include "core/options.h"
#include "server/base/sink.h"
#include "server/encoding/group_table.h"
#include "server/storage/records.pb.h"

namespace biclique::server {

// Sends a message whenever it holds 1 MiB, so none comes near gRPC's default limit of 4 MiB. Not
// thread-safe.
class EventWriter {
 public:
  explicit EventWriter(std::shared_ptr<Sink> sink) : sink_(std::move(sink)) {}

  void Add(uint64_t revision, v1::WatchEvent& event);
  // Refers to the events in `part`, a serialized v1::WatchResponse, without copying them.
  void Encoded(const std::shared_ptr<const std::string>& part);
  void Reset(uint64_t revision, const v1::WatchEvent::Reset& reset);
  void Suspended(uint64_t revision, const std::string& reason, bool standalone);
  // It closes the revisions after `from`. A snapshot has no record, and only a net step has
  // `sizes`.
  void Commit(uint64_t from, uint64_t revision, const ChangeCounts& counts,
              const storage::StepRecord* record, const EffectiveSizes* sizes = nullptr);
  void Progress(uint64_t revision);

  // Sends what is held back, and says whether there was anything.
  bool Flush();

  Sink& sink() const { return *sink_; }

 private:
  void FlushIfLarge();

  std::shared_ptr<Sink> sink_;
  Frame frame_;
  std::string tail_;  // Small events that follow the pieces of frame_.
};

}  // namespace biclique::server
