// Remembers the latest batch ids of one graph.
#pragma once

#include <cstdint>
#include <deque>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "server/storage/records.pb.h"

namespace biclique::server {

// Not thread-safe.
class RequestLog {
 public:
  // `stored` is oldest first.
  RequestLog(uint64_t capacity, std::vector<storage::RequestRecord> stored) : capacity_(capacity) {
    for (storage::RequestRecord& record : stored) Keep(std::move(record));
  }

  // Null if the id is unknown. Valid until the next Add.
  const storage::RequestRecord* Find(std::string_view id) const {
    const auto found = by_id_.find(id);
    return found == by_id_.end() ? nullptr : found->second;
  }

  // Whether it may have forgotten the id of a batch after `revision`.
  bool MayHaveForgottenSince(uint64_t revision) const {
    return records_.size() >= capacity_ && records_.front().result().revision() > revision + 1;
  }

  // Returns the revisions of the records that it forgets to make room.
  std::vector<uint64_t> Add(storage::RequestRecord record) {
    Keep(std::move(record));
    std::vector<uint64_t> forgotten;
    for (; records_.size() > capacity_; records_.pop_front()) {
      forgotten.push_back(records_.front().result().revision());
      by_id_.erase(records_.front().id());
    }
    return forgotten;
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
