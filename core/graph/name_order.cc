#include "core/graph/name_order.h"

#include <algorithm>
#include <vector>

#include "core/base/status_macros.h"

namespace biclique {
namespace {

struct SortedVertex {
  uint64_t head;  // The first bytes of the name, which settle most comparisons without it.
  VertexId vertex;
};

std::vector<SortedVertex> LeftsByName(const Graph& graph, const Labels& labels) {
  std::vector<SortedVertex> lefts;
  for (VertexId vertex = 0; vertex < graph.size(); ++vertex) {
    if (graph.side(vertex) != Side::kLeft || graph.Degree(vertex) == 0) continue;
    const std::string_view name = labels.Name(vertex);
    uint64_t head = 0;
    for (size_t i = 0; i < sizeof(head); ++i) {
      head = head << 8 | (i < name.size() ? static_cast<uint8_t>(name[i]) : UINT8_MAX);
    }
    lefts.push_back({head, vertex});
  }
  std::ranges::sort(lefts, [&](const SortedVertex& a, const SortedVertex& b) {
    if (a.head != b.head) return a.head < b.head;
    const std::string_view first = labels.Name(a.vertex);
    const std::string_view second = labels.Name(b.vertex);
    const size_t common = std::min(first.size(), second.size());
    const int order = first.substr(0, common).compare(second.substr(0, common));
    return order != 0 ? order < 0 : first.size() > second.size();
  });
  return lefts;
}

}  // namespace

absl::Status VisitByName(const Graph& graph, const Labels& labels, Kind kind,
                         absl::FunctionRef<absl::Status(const EdgeUpdate&)> visit) {
  std::vector<std::string_view> rights;
  for (const auto [head, vertex] : LeftsByName(graph, labels)) {
    const std::string_view left = labels.Name(vertex);
    rights.clear();
    for (const VertexId neighbor : graph.Neighbors(vertex)) rights.push_back(labels.Name(neighbor));
    std::ranges::sort(rights);
    for (const std::string_view right : rights) {
      if (kind != Kind::kGeneral || left < right) BICLIQUE_TRY(visit({left, right}));
    }
  }
  return absl::OkStatus();
}

}  // namespace biclique
