// The part of a graph around some ends of a batch's edges, before and after that batch, read from
// lines. README.md gives their form.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "core/types.h"

namespace biclique::spark {

enum class State : uint8_t { kBefore = 1, kAfter = 2 };

constexpr State Other(State state) {
  return state == State::kBefore ? State::kAfter : State::kBefore;
}

// An edge as one of its ends sees it.
struct Arc {
  VertexId to;
  uint8_t states;

  bool In(State state) const { return (states & static_cast<uint8_t>(state)) != 0; }
  bool changed() const { return In(State::kBefore) != In(State::kAfter); }
};

// An end of a changed edge, and the share of its search that falls to this task.
struct Anchor {
  VertexId vertex;
  uint32_t slice;
  uint32_t slices;
};

// It has the whole list of each neighbour of each anchor.
class Neighborhood {
 public:
  // Adds the list or the anchor on a line, without the line's first field.
  absl::Status AddRow(std::string_view task, std::string_view fields);
  // Call it once, after the last line.
  void Finish();

  size_t vertices() const { return keys_.size(); }
  const std::vector<Anchor>& anchors() const { return anchors_; }
  // A JSON string of the side's letter and the name. It orders the vertices alike in every task.
  std::string_view Key(VertexId vertex) const { return keys_[vertex]; }
  Side side(VertexId vertex) const { return keys_[vertex][1] == 'l' ? Side::kLeft : Side::kRight; }

  // By rising id. Whole for an anchor and for its neighbours.
  std::span<const Arc> Arcs(VertexId vertex) const { return arcs_[vertex]; }
  // Those of the vertex's changed edges that any list has.
  std::span<const Arc> Changes(VertexId vertex) const { return changes_[vertex]; }
  // `from` has its whole list.
  bool HasEdge(VertexId from, VertexId to, State state) const;

 private:
  // kNoVertex if the key is malformed.
  VertexId Intern(std::string_view key);

  std::deque<std::string> storage_;
  std::vector<std::string_view> keys_;
  absl::flat_hash_map<std::string_view, VertexId> ids_;
  std::vector<std::vector<Arc>> arcs_;
  std::vector<std::vector<Arc>> changes_;
  std::vector<Anchor> anchors_;
};

}  // namespace biclique::spark
