// A graph's names, edges and times, saved without any index. Unlike the rest of a saved engine,
// this cannot be derived again, so every later release reads it. server/storage/README.md has the
// layout.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/archive.h"
#include "core/graph/image.h"
#include "core/options.h"

namespace biclique {

void SaveEdges(const GraphImage& image, bool with_times, ArchiveWriter& out);

// Reads the vertices in the order of their ids, some thousands at a time.
class SavedVertices {
 public:
  struct Vertex {
    VertexId id;
    Side side;
    uint32_t degree;  // Zero for an id that is not in use.
    std::string_view name;
    Vertices earlier;             // Its neighbours with lower ids, in rising order.
    std::span<const Time> times;  // Of those edges. Empty in a graph without times.
  };

  explicit SavedVertices(ArchiveReader& in);

  // Every id is below this.
  size_t size() const { return size_; }
  // Valid until the next call. Empty at the end, and once the archive has failed.
  std::span<const Vertex> Next();

 private:
  bool TakeVertex(std::string_view& rest);

  ArchiveReader& in_;
  uint64_t size_ = 0;
  uint64_t edges_left_ = 0;
  uint64_t ends_left_ = 0;
  bool timed_ = false;
  VertexId next_ = 0;
  std::string block_;
  std::vector<Vertex> vertices_;
  std::vector<VertexId> earlier_;
  std::vector<Time> times_;
};

// Visits each saved edge, and keeps only the names in memory. In a general graph the lesser name is
// the left one.
absl::Status VisitSavedEdges(ArchiveReader& in,
                             absl::FunctionRef<absl::Status(const EdgeUpdate&)> visit);

}  // namespace biclique
