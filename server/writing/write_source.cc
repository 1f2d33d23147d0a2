#include "server/writing/write_source.h"

#include "server/base/status.h"
#include "server/writing/footprint.h"

namespace biclique::server {
namespace {

class ClientWrite final : public WriteSource {
  absl::StatusOr<Quota::Ticket> Admit(const Batch& batch, const Engine& engine, const BatchIds&,
                                      const Config& config) const override {
    if (engine.options().has_times()) BICLIQUE_TRY(batch.CheckNotFuture(config.max_future));
    // A graph that suspends can give up its groups to make room.
    const uint64_t spare = engine.options().suspends() ? engine.sizes().signature_bytes : 0;
    return AdmitToMemory(batch, engine.options(), config.max_memory + spare);
  }

  bool may_repeat() const override { return false; }
};

}  // namespace

std::shared_ptr<const WriteSource> FromClient() {
  static const auto kSource = std::make_shared<ClientWrite>();
  return kSource;
}

}  // namespace biclique::server
