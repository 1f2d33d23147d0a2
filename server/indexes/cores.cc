// The (α,β)-cores, as the daemon serves them.
#include "server/indexes/all.h"

namespace biclique::server {
namespace {

class CoresService final : public ServedIndex {
  void AddStats(const GraphState&, const EngineStats& stats,
                v1::GetStatsResponse& response) const override {
    response.mutable_memory()->set_cores(stats.core_bytes);
    if (stats.degeneracy) response.set_degeneracy(*stats.degeneracy);
  }
};

}  // namespace

const ServedIndex& ServedCores() {
  static const CoresService kService;
  return kService;
}

}  // namespace biclique::server
