// The checked input of an apply or a load.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "biclique/v1/biclique.pb.h"
#include "core/types.h"
#include "server/config.h"
#include "server/storage/packed_updates.h"

namespace biclique::server {

// The errors name the update and the limit at fault.
class Batch {
 public:
  static absl::StatusOr<std::shared_ptr<Batch>> ForApply(const v1::Batch& batch,
                                                         const Config& config);
  // Starts empty; AddEdges fills it.
  static absl::StatusOr<std::shared_ptr<Batch>> ForLoad(const std::string& id);
  // `first` are inserts that come before those of the request.
  absl::Status AddEdges(const v1::LoadRequest& request, const Config& config,
                        std::span<const EdgeUpdate> first = {});

  // For a batch that has been checked elsewhere. AddPacked and AddIgnores fill it.
  static std::shared_ptr<Batch> Unchecked(const v1::Batch& head, bool load, uint64_t fingerprint);
  absl::Status AddPacked(std::string_view packed);
  void AddIgnores(const google::protobuf::RepeatedPtrField<v1::IgnoreUpdate>& ignores);
  // All but the updates.
  v1::Batch Head() const;

  bool is_load() const { return is_load_; }
  bool inserts() const { return inserts_; }
  // The updates whose two names are equal.
  uint64_t loops() const { return loops_; }
  // INVALID_ARGUMENT if a time is more than `lead` ahead of the system's clock.
  absl::Status CheckNotFuture(Time lead) const;
  // The memory that it takes once it is unpacked, its call included.
  uint64_t bytes() const { return bytes_; }
  const PackedUpdates& updates() const { return updates_; }
  // Frees the updates of a load once the engine has copied them.
  void DropUpdates() { updates_ = {}; }
  const std::string& id() const { return id_; }
  std::optional<uint64_t> expected_revision() const { return expected_revision_; }
  const std::vector<v1::PositionUpdate>& positions() const { return positions_; }
  const std::vector<v1::IgnoreUpdate>& ignores() const { return ignores_; }
  // A hash of the updates, positions and ignores. It is stored, so its definition is part of the
  // format.
  uint64_t fingerprint() const { return fingerprint_; }

 private:
  absl::Status SetId(const std::string& id);
  absl::Status SetPositions(const v1::Batch& batch);
  absl::Status SetIgnores(const v1::Batch& batch, const Config& config);
  absl::Status Add(const google::protobuf::RepeatedPtrField<v1::EdgeUpdate>& updates,
                   const Config& config);
  absl::Status Add(const EdgeUpdate& update, const Config& config);
  void Count(const EdgeUpdate& update);

  bool is_load_ = false;
  bool inserts_ = false;
  uint64_t bytes_ = 4096;
  uint64_t loops_ = 0;
  Time latest_ = kNoTime;
  PackedUpdates updates_;
  std::string id_;
  std::optional<uint64_t> expected_revision_;
  std::vector<v1::PositionUpdate> positions_;
  std::vector<v1::IgnoreUpdate> ignores_;
  uint64_t fingerprint_ = 0;
};

}  // namespace biclique::server
