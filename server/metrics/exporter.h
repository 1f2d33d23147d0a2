// Serves metrics to Prometheus. docs/operations.md lists them.
#pragma once

#include <list>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

struct MHD_Daemon;

namespace biclique::server {

class Sequencer;

// Reads the figures at each scrape, and never waits for a batch. It speaks plain HTTP. One thread
// polls all connections, so idle and slow ones hold up no other. Past a limit, a new connection
// displaces the oldest.
class Exporter {
 public:
  // Listens at the registry's configured address. `sequencer` must outlive the exporter.
  static absl::StatusOr<std::unique_ptr<Exporter>> Start(const Sequencer& sequencer);
  ~Exporter();

  // HOST:PORT, with the port that was picked if the configured one is 0.
  const std::string& address() const { return address_; }

 private:
  struct Callbacks;

  explicit Exporter(const Sequencer& sequencer) : sequencer_(sequencer) {}

  const Sequencer& sequencer_;
  std::list<int> sockets_;  // Oldest first.
  MHD_Daemon* daemon_ = nullptr;
  std::string address_;
};

}  // namespace biclique::server
