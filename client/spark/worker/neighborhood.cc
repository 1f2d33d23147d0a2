#include "client/spark/worker/neighborhood.h"

#include <algorithm>

#include "client/spark/worker/fields.h"

namespace biclique::spark {

VertexId Neighborhood::Intern(std::string_view key) {
  if (const auto known = ids_.find(key); known != ids_.end()) return known->second;
  if (!IsQuoted(key) || (key[1] != 'l' && key[1] != 'r')) return kNoVertex;
  const auto vertex = static_cast<VertexId>(keys_.size());
  ids_.emplace(keys_.emplace_back(storage_.emplace_back(key)), vertex);
  arcs_.emplace_back();
  return vertex;
}

absl::Status Neighborhood::AddRow(std::string_view /*task*/, std::string_view fields) {
  const auto malformed = [] {
    return absl::InvalidArgumentError(
        "expected a task, a vertex, and either its neighbours or its slice, with tabs between");
  };
  const VertexId vertex = Intern(Take(fields, '\t'));
  if (vertex == kNoVertex || fields.empty()) return malformed();
  if (fields.front() == '@') {
    fields.remove_prefix(1);
    Anchor& anchor = anchors_.emplace_back(Anchor{vertex, 0, 0});
    const bool numbers =
        ParseNumber(Take(fields, '/'), anchor.slice) && ParseNumber(fields, anchor.slices);
    return numbers && anchor.slice < anchor.slices ? absl::OkStatus() : malformed();
  }
  while (!fields.empty()) {
    const std::string_view field = Take(fields, '\t');
    // In the order of the states' bits.
    const size_t mark = std::string_view("-+=").find(field.substr(0, 1));
    const VertexId other = mark > 2 || field.empty() ? kNoVertex : Intern(field.substr(1));
    if (other == kNoVertex) return malformed();
    arcs_[vertex].push_back({other, static_cast<uint8_t>(mark + 1)});
  }
  return absl::OkStatus();
}

void Neighborhood::Finish() {
  // An anchor that has no line of its own gets its list from those of its neighbours.
  std::vector<bool> unlisted(vertices());
  for (const Anchor& anchor : anchors_) unlisted[anchor.vertex] = arcs_[anchor.vertex].empty();
  changes_.resize(vertices());
  for (VertexId vertex = 0; vertex < vertices(); ++vertex) {
    if (unlisted[vertex]) continue;
    for (const Arc arc : arcs_[vertex]) {
      if (unlisted[arc.to]) arcs_[arc.to].push_back({vertex, arc.states});
      if (!arc.changed()) continue;
      changes_[vertex].push_back(arc);
      changes_[arc.to].push_back({vertex, arc.states});
    }
  }
  for (auto* lists : {&arcs_, &changes_}) {
    for (std::vector<Arc>& list : *lists) {
      std::ranges::sort(list, {}, &Arc::to);
      list.erase(std::ranges::unique(list, {}, &Arc::to).begin(), list.end());
    }
  }
}

bool Neighborhood::HasEdge(VertexId from, VertexId to, State state) const {
  const auto found = std::ranges::lower_bound(arcs_[from], to, {}, &Arc::to);
  return found != arcs_[from].end() && found->to == to && found->In(state);
}

}  // namespace biclique::spark
