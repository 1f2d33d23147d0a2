// The checked input of an apply or a load.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "biclique/v1/biclique.pb.h"
#include "core/types.h"
#include "server/config.h"

namespace biclique::server {

// Owns the names that its updates refer to. The errors name the update and the limit at fault.
class Batch {
 public:
  static absl::StatusOr<std::shared_ptr<const Batch>> ForApply(const v1::Batch& batch,
                                                               const Config& config);
  // Starts empty; AddEdges fills it.
  static absl::StatusOr<std::shared_ptr<Batch>> ForLoad(const std::string& id);
  absl::Status AddEdges(const v1::LoadRequest& request, const Config& config);

  // For a batch that has been checked elsewhere. AddPacked fills it.
  static std::shared_ptr<Batch> Unchecked(const v1::Batch& head, bool load, uint64_t fingerprint);
  absl::Status AddPacked(std::string_view packed);
  // All but the updates.
  v1::Batch Head() const;
  // The updates from `next` on, which it advances, until they take `bytes`. The form is that of
  // TopicBatch.updates.
  std::string Pack(size_t& next, size_t bytes) const;

  bool is_load() const { return is_load_; }
  bool inserts() const { return inserts_; }
  // The memory that it takes while it waits, its call included.
  uint64_t bytes() const { return bytes_; }
  std::span<const EdgeUpdate> updates() const { return updates_; }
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

  bool is_load_ = false;
  bool inserts_ = false;
  uint64_t bytes_ = 4096;
  std::vector<EdgeUpdate> updates_;
  std::vector<std::vector<char>> names_;
  std::string id_;
  std::optional<uint64_t> expected_revision_;
  std::vector<v1::PositionUpdate> positions_;
  std::vector<v1::IgnoreUpdate> ignores_;
  uint64_t fingerprint_ = 0;
};

}  // namespace biclique::server
