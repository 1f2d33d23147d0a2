#include "server/graphs/sequencer.h"

#include <utility>

#include "server/base/status.h"

namespace biclique::server {

absl::StatusOr<v1::GraphInfo> Sequencer::Create(const std::string& graph,
                                                const v1::GraphOptions& options, const Caller&) {
  return registry_.Create(graph, options);
}

absl::StatusOr<v1::GraphInfo> Sequencer::Alter(const std::string& graph,
                                               const v1::GraphOptions& options,
                                               const Caller& caller) {
  BICLIQUE_ASSIGN(const auto hosted, registry_.Find(graph));
  return hosted->Alter(options, caller);
}

absl::Status Sequencer::Drop(const std::string& graph, const Caller& caller) {
  return registry_.Drop(graph, caller);
}

absl::StatusOr<Sequencer::Inlet> Sequencer::OpenInlet(const std::string& graph) {
  BICLIQUE_ASSIGN(auto found, registry_.Find(graph));
  return [hosted = std::move(found)](auto batch, auto caller, auto done) {
    return hosted->Apply(std::move(batch), std::move(caller), std::move(done));
  };
}

absl::StatusOr<v1::BackupResponse> Sequencer::Backup(const std::string& name) {
  return registry_.Backup(name);
}

}  // namespace biclique::server
