// Serves metrics to Prometheus. docs/operations.md lists them.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/metrics/http_server.h"

namespace biclique::server {

class Sequencer;

// Reads the figures at each scrape, and never waits for a batch.
class Exporter {
 public:
  // Listens at the registry's configured address. `sequencer` must outlive the exporter.
  static absl::StatusOr<std::unique_ptr<Exporter>> Start(const Sequencer& sequencer);

  // HOST:PORT, with the port that was picked if the configured one is 0.
  const std::string& address() const { return address_; }

 private:
  std::unique_ptr<HttpServer> server_;
  std::string address_;
};

}  // namespace biclique::server
