// A file beside the database that says how far its writes were acknowledged. RocksDB cannot tell a
// write-ahead log that has lost its end from one that never had it. README.md gives the
// method.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/base/mutex.h"

namespace biclique::server {

// Writes that overlap raise different counters. A counter's value is stored in the database as an
// acknowledgement marker.
using WriteCounters = std::array<uint64_t, 32>;

// The file never claims more than the database has synced. Thread-safe.
class AckFile {
 public:
  // Serves only to word an error.
  struct GraphNote {
    uint64_t key = 0;
    uint64_t revision = 0;
    std::string name;
  };
  struct Contents {
    WriteCounters counters = {};
    std::vector<GraphNote> graphs;
  };

  static std::string PathIn(const std::string& folder) { return folder + "/db/ACKNOWLEDGED"; }
  // NOT_FOUND if `folder` has no such file, and DATA_LOSS if it is damaged.
  static absl::StatusOr<Contents> Read(const std::string& folder);
  // Replaces the file.
  static absl::StatusOr<std::unique_ptr<AckFile>> Create(const std::string& folder,
                                                         const Contents& contents);
  ~AckFile();

  // What these write survives a kill at once, and a power cut after the next Sync.
  absl::Status Raise(const WriteCounters& synced);
  void Note(const GraphNote& graph);
  void Forget(uint64_t key);
  void Sync();

 private:
  AckFile(int fd, const Contents& contents);

  bool WriteAt(size_t offset, const std::string& bytes) HOLDING(mutex_);

  const int fd_;
  Mutex mutex_;
  WriteCounters counters_ ABSL_GUARDED_BY(mutex_);
  std::map<uint64_t, size_t> slots_ ABSL_GUARDED_BY(mutex_);  // By the graph's key.
  std::vector<size_t> free_slots_ ABSL_GUARDED_BY(mutex_);
  bool unsynced_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace biclique::server
