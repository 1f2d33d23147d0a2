#include "core/graph/edge_archive.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/base/sort.h"
#include "core/base/status_macros.h"
#include "core/base/varint.h"

namespace biclique {
namespace {

constexpr uint64_t kVersion = 1;
constexpr size_t kBlockBytes = size_t{64} << 10;

}  // namespace

void SaveEdges(const GraphImage& image, bool with_times, ArchiveWriter& out) {
  const Graph& graph = image.graph;
  for (const uint64_t number : {kVersion, graph.size(), graph.edges()}) out.Put(number);
  out.Put<uint8_t>(with_times ? 1 : 0);
  std::string block;
  for (VertexId vertex = 0; vertex < graph.size() && out.ok(); ++vertex) {
    const Vertices neighbors = graph.Neighbors(vertex);
    AppendVarint(neighbors.size(), block);
    if (!neighbors.empty()) {
      const std::string_view name = image.labels.Name(vertex);
      AppendVarint((2 * name.size()) + (graph.side(vertex) == Side::kRight ? 1 : 0), block);
      block.append(name);
      const Vertices earlier = neighbors.first(LowerBound(neighbors, vertex));
      AppendVarint(earlier.size(), block);
      VertexId least = 0;
      for (const VertexId other : earlier) {
        AppendVarint(other - std::exchange(least, other + 1), block);
        if (!with_times) continue;
        const Time time = image.times.Get(graph.side(other) == Side::kLeft ? Edge{other, vertex}
                                                                           : Edge{vertex, other});
        block.append(reinterpret_cast<const char*>(&time), sizeof(Time));
      }
    }
    if (block.size() >= kBlockBytes || vertex + 1 == graph.size()) {
      out.PutArray(block);
      block.clear();
    }
  }
}

SavedVertices::SavedVertices(ArchiveReader& in) : in_(in) {
  in.Require(in.Get<uint64_t>() == kVersion, "it has another format");
  const auto size = in.Get<uint64_t>();
  edges_left_ = in.Get<uint64_t>();
  ends_left_ = 2 * edges_left_;
  timed_ = in.Get<uint8_t>() != 0;
  if (in.Require(size < kNoVertex && std::max(size, edges_left_) <= in.most_bytes(),
                 "the graph has no sane size")) {
    size_ = size;
  }
}

std::span<const SavedVertices::Vertex> SavedVertices::Next() {
  vertices_.clear();
  if (next_ == size_) {
    in_.Require(edges_left_ == 0 && ends_left_ == 0, "edges are missing");
    return {};
  }
  in_.GetArray(block_);
  // The vertices point into these, and each element takes at least a byte of the block.
  earlier_.clear();
  earlier_.reserve(block_.size());
  times_.clear();
  times_.reserve(timed_ ? block_.size() / sizeof(Time) : 0);
  std::string_view rest = block_;
  while (in_.Require(TakeVertex(rest), "a vertex is malformed") && !rest.empty()) {
  }
  return in_.ok() ? std::span(vertices_) : std::span<const Vertex>();
}

bool SavedVertices::TakeVertex(std::string_view& rest) {
  uint64_t degree = 0;
  if (next_ == size_ || !TakeVarint(rest, degree) || degree >= size_ || degree > ends_left_) {
    return false;
  }
  Vertex& vertex = vertices_.emplace_back();
  vertex.id = next_++;
  vertex.degree = static_cast<uint32_t>(degree);
  if (degree == 0) return true;
  uint64_t head = 0;
  uint64_t count = 0;
  if (!TakeVarint(rest, head) || !TakeBytes(rest, head / 2, vertex.name) ||
      !TakeVarint(rest, count) || count > std::min(degree, edges_left_)) {
    return false;
  }
  ends_left_ -= degree;
  edges_left_ -= count;
  vertex.side = head % 2 == 0 ? Side::kLeft : Side::kRight;
  for (uint64_t i = 0, least = 0; i < count; ++i) {
    uint64_t gap = 0;
    if (!TakeVarint(rest, gap) || gap >= vertex.id - least) return false;
    earlier_.push_back(static_cast<VertexId>(least + gap));
    least += gap + 1;
    if (!timed_) continue;
    std::string_view time;
    if (!TakeBytes(rest, sizeof(Time), time)) return false;
    std::memcpy(&times_.emplace_back(), time.data(), sizeof(Time));
  }
  vertex.earlier = Vertices(earlier_).last(count);
  if (timed_) vertex.times = std::span<const Time>(times_).last(count);
  return true;
}

absl::Status VisitSavedEdges(ArchiveReader& in,
                             absl::FunctionRef<absl::Status(const EdgeUpdate&)> visit) {
  SavedVertices saved(in);
  std::string names;
  std::vector<size_t> starts = {0};
  std::vector<Side> sides;
  for (auto run = saved.Next(); !run.empty(); run = saved.Next()) {
    for (const SavedVertices::Vertex& vertex : run) {
      for (size_t i = 0; i < vertex.earlier.size(); ++i) {
        const VertexId other = vertex.earlier[i];
        EdgeUpdate edge = {{&names[starts[other]], starts[other + 1] - starts[other]}, vertex.name};
        if (sides[other] == vertex.side ? edge.right < edge.left : vertex.side == Side::kLeft) {
          std::swap(edge.left, edge.right);
        }
        if (!vertex.times.empty()) edge.time = vertex.times[i];
        BICLIQUE_TRY(visit(edge));
      }
      starts.push_back(names.append(vertex.name).size());
      sides.push_back(vertex.side);
    }
  }
  return in.Finish();
}

}  // namespace biclique
