#include "server/writing/batch.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "absl/time/clock.h"
#include "core/engine.h"
#include "server/base/memory.h"
#include "server/base/status.h"

namespace biclique::server {
namespace {

constexpr size_t kMaxIdBytes = 128;
constexpr int kMaxPositionUpdates = 64;
constexpr size_t kMaxPositionNameBytes = 256;
constexpr size_t kMaxPositionBytes = size_t{256} << 10;

absl::Status CheckName(std::string_view name, std::string_view side, size_t number,
                       const Config& config) {
  if (name.empty()) {
    return Error(Code::kInvalidArgument, "update {}: the {} vertex name is empty", number, side);
  }
  if (name.size() > config.max_name_bytes) {
    return Error(Code::kInvalidArgument,
                 "update {}: the {} vertex name {} is too long: {} bytes, and the limit is {}; "
                 "shorten it, or raise --max-name-bytes",
                 number, side, Quote(name.substr(0, 32)), name.size(), config.max_name_bytes);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::shared_ptr<Batch>> Batch::ForApply(const v1::Batch& batch,
                                                       const Config& config) {
  if (static_cast<uint64_t>(batch.updates_size()) > config.max_batch_size) {
    return Error(Code::kResourceExhausted,
                 "the batch is too large: {} updates, and the limit is {}; send smaller batches, "
                 "use a bulk load, or raise --max-batch-size",
                 batch.updates_size(), config.max_batch_size);
  }
  auto checked = std::make_shared<Batch>();
  BICLIQUE_TRY(checked->SetId(batch.id()));
  if (batch.has_expected_revision()) checked->expected_revision_ = batch.expected_revision();
  BICLIQUE_TRY(checked->Add(batch.updates(), config));
  BICLIQUE_TRY(checked->SetPositions(batch));
  BICLIQUE_TRY(checked->SetIgnores(batch, config));
  return checked;
}

absl::StatusOr<std::shared_ptr<Batch>> Batch::ForLoad(const std::string& id) {
  auto checked = std::make_shared<Batch>();
  BICLIQUE_TRY(checked->SetId(id));
  checked->is_load_ = true;
  checked->fingerprint_ = 1;
  return checked;
}

absl::Status Batch::AddEdges(const v1::LoadRequest& request, const Config& config,
                             std::span<const EdgeUpdate> first) {
  if (updates_.size() + first.size() + request.edges_size() > config.max_load_size) {
    return Error(Code::kResourceExhausted,
                 "the load is too large: the limit is {} edges; apply the rest in batches, or "
                 "raise --max-load-size",
                 config.max_load_size);
  }
  // Loading an edge takes at least this much more.
  constexpr uint64_t kEdgeBytes = 24;
  const uint64_t need = updates_.size() * kEdgeBytes;
  BICLIQUE_TRY(CheckMemory(config.max_memory));
  if (!CheckMemory(config.max_memory - std::min(config.max_memory, need)).ok()) {
    return Error(Code::kResourceExhausted,
                 "the load does not fit in memory, as its first {} edges would pass the limit; "
                 "nothing was changed. Send it in batches, drop a graph, or raise --max-memory",
                 updates_.size());
  }
  for (const EdgeUpdate& edge : first) BICLIQUE_TRY(Add(edge, config));
  return Add(request.edges(), config);
}

absl::Status Batch::SetId(const std::string& id) {
  if (id.size() > kMaxIdBytes) {
    return Error(Code::kInvalidArgument, "the batch id is too long: {} bytes, and the limit is {}",
                 id.size(), kMaxIdBytes);
  }
  id_ = id;
  return absl::OkStatus();
}

absl::Status Batch::SetPositions(const v1::Batch& batch) {
  size_t bytes = 0;
  for (const v1::PositionUpdate& position : batch.positions()) {
    if (position.name().empty() || position.name().size() > kMaxPositionNameBytes) {
      return Error(Code::kInvalidArgument, "the name of a position has {} bytes; use 1 to {}",
                   position.name().size(), kMaxPositionNameBytes);
    }
    bytes += position.value().size() + position.expected().size();
    if (bytes > kMaxPositionBytes || batch.positions_size() > kMaxPositionUpdates) {
      return Error(Code::kInvalidArgument,
                   "the positions of the batch are too large; set at most {}, with {} bytes in all",
                   kMaxPositionUpdates, kMaxPositionBytes);
    }
    if (std::ranges::count(positions_, position.name(), &v1::PositionUpdate::name) > 0) {
      return Error(Code::kInvalidArgument, "the batch sets the position {} twice; keep one",
                   Quote(position.name()));
    }
    for (const std::string* text : {&position.name(), &position.value()}) {
      fingerprint_ = XXH3_64bits_withSeed(text->data(), text->size(), fingerprint_);
    }
    positions_.push_back(position);
  }
  bytes_ += bytes + (positions_.size() * 2 * kMaxPositionNameBytes);
  return absl::OkStatus();
}

absl::Status Batch::SetIgnores(const v1::Batch& batch, const Config& config) {
  ignores_.reserve(batch.ignores_size());
  for (const v1::IgnoreUpdate& update : batch.ignores()) {
    BICLIQUE_TRY(CheckName(update.name(), "ignored", ignores_.size() + 1, config));
    if (!v1::Side_IsValid(update.side())) {
      return Error(Code::kInvalidArgument, "unknown side {} to ignore; use left or right",
                   static_cast<int>(update.side()));
    }
    bytes_ += 2 * (update.name().size() + 8);
    fingerprint_ = XXH3_64bits_withSeed(update.name().data(), update.name().size(), fingerprint_) +
                   (2 * update.side()) + (update.remove() ? 1 : 0);
    ignores_.push_back(update);
    inserts_ |= !update.remove();
  }
  return absl::OkStatus();
}

absl::Status Batch::Add(const google::protobuf::RepeatedPtrField<v1::EdgeUpdate>& updates,
                        const Config& config) {
  for (const v1::EdgeUpdate& update : updates) {
    const size_t number = updates_.size() + 1;
    if (!v1::Operation_IsValid(update.operation())) {
      return Error(Code::kInvalidArgument, "update {}: unknown operation {}; use insert or delete",
                   number, static_cast<int>(update.operation()));
    }
    const bool deletes = update.operation() == v1::OPERATION_DELETE;
    if (deletes && is_load_) {
      return Error(Code::kInvalidArgument,
                   "update {} is a delete, and a load takes only inserts; apply it as a batch",
                   number);
    }
    if (std::isnan(update.time())) {
      return Error(Code::kInvalidArgument,
                   "update {}: the time is not a number; give it in Unix seconds", number);
    }
    const Time time = update.has_time() ? FromSeconds(update.time()) : kNoTime;
    BICLIQUE_TRY(Add(
        {update.left(), update.right(), deletes ? Operation::kDelete : Operation::kInsert, time},
        config));
  }
  return absl::OkStatus();
}

absl::Status Batch::Add(const EdgeUpdate& update, const Config& config) {
  for (const auto& [name, side] :
       {std::pair(update.left, "left"), std::pair(update.right, "right")}) {
    if (name.empty() || name.size() > config.max_name_bytes)
      return CheckName(name, side, updates_.size() + 1, config);
    fingerprint_ = XXH3_64bits_withSeed(name.data(), name.size(), fingerprint_);
  }
  if (update.time != kNoTime)
    fingerprint_ = XXH3_64bits_withSeed(&update.time, sizeof(Time), fingerprint_);
  if (update.operation == Operation::kDelete) ++fingerprint_;
  Count(update);
  updates_.Add(update);
  return absl::OkStatus();
}

void Batch::Count(const EdgeUpdate& update) {
  bytes_ += update.left.size() + update.right.size() + sizeof(EdgeUpdate);
  inserts_ |= update.operation == Operation::kInsert;
  loops_ += update.left == update.right ? 1 : 0;
  latest_ = std::max(latest_, update.time);
}

absl::Status Batch::CheckNotFuture(Time lead) const {
  const Time now = absl::ToUnixMicros(absl::Now());
  if (latest_ <= now + lead) return absl::OkStatus();
  return biclique::CheckNotFuture(updates_.Unpack(), now, lead);
}

v1::Batch Batch::Head() const {
  v1::Batch head;
  head.set_id(id_);
  if (expected_revision_) head.set_expected_revision(*expected_revision_);
  head.mutable_positions()->Add(positions_.begin(), positions_.end());
  head.mutable_ignores()->Add(ignores_.begin(), ignores_.end());
  return head;
}

std::shared_ptr<Batch> Batch::Unchecked(const v1::Batch& head, bool load, uint64_t fingerprint) {
  auto batch = std::make_shared<Batch>();
  batch->is_load_ = load;
  batch->id_ = head.id();
  batch->AddIgnores(head.ignores());
  if (head.has_expected_revision()) batch->expected_revision_ = head.expected_revision();
  batch->positions_.assign(head.positions().begin(), head.positions().end());
  batch->fingerprint_ = fingerprint;
  batch->bytes_ += head.ByteSizeLong();
  return batch;
}

void Batch::AddIgnores(const google::protobuf::RepeatedPtrField<v1::IgnoreUpdate>& ignores) {
  ignores_.insert(ignores_.end(), ignores.begin(), ignores.end());
}

absl::Status Batch::AddPacked(std::string_view packed) {
  const bool whole = updates_.AddChunk(packed, [this](const EdgeUpdate& one) { Count(one); });
  return whole ? absl::OkStatus() : absl::DataLossError("its updates are damaged");
}

}  // namespace biclique::server
