// Remembers the latest batch ids of one graph.
#pragma once

#include <cstdint>
#include <deque>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "server/base/status.h"
#include "server/storage/revision.h"
#include "server/writing/batch.h"

namespace biclique::server {

// Not thread-safe.
class BatchIds {
 public:
  // `stored` is oldest first.
  BatchIds(uint64_t capacity, std::vector<storage::RequestRecord> stored) : capacity_(capacity) {
    for (storage::RequestRecord& record : stored) Keep(std::move(record));
  }

  // The result of its first sending, if the batch is a repeat.
  absl::StatusOr<std::optional<v1::BatchResult>> Recall(const Batch& batch) const {
    const auto found = by_id_.find(batch.id());
    if (found == by_id_.end()) return std::nullopt;
    v1::BatchResult result = found->second->result();
    if (found->second->fingerprint() != batch.fingerprint()) {
      return Error(
          Code::kInvalidArgument,
          "the batch id {} was used at revision {} for other updates; give each batch its own id",
          Quote(batch.id()), result.revision());
    }
    result.set_duplicate(true);
    return result;
  }

  // Whether it may have forgotten the id of a batch after `revision`.
  bool MayHaveForgottenSince(uint64_t revision) const {
    return records_.size() >= capacity_ && records_.front().result().revision() > revision + 1;
  }

  // Has `revision` store the batch's id, and delete those that make room for it.
  void Remember(const Batch& batch, const v1::BatchResult& result, Revision& revision) {
    if (batch.id().empty()) return;
    storage::RequestRecord& record = revision.request.emplace();
    record.set_id(batch.id());
    record.set_fingerprint(batch.fingerprint());
    *record.mutable_result() = result;
    Keep(record);
    for (; records_.size() > capacity_; records_.pop_front()) {
      revision.forgotten_requests.push_back(records_.front().result().revision());
      by_id_.erase(records_.front().id());
    }
  }

 private:
  void Keep(storage::RequestRecord record) {
    const storage::RequestRecord& kept = records_.emplace_back(std::move(record));
    by_id_.emplace(kept.id(), &kept);
  }

  const uint64_t capacity_;
  std::deque<storage::RequestRecord> records_;
  std::unordered_map<std::string_view, const storage::RequestRecord*> by_id_;
};

}  // namespace biclique::server
