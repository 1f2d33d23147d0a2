// The vocabulary of the engine: vertices, updates, groups and changes.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace biclique {

// A dense number for a vertex. Both sides share one range, and numbers are reused.
using VertexId = uint32_t;
using Vertices = std::span<const VertexId>;

// All vertices of a general graph are left ones.
enum class Side : uint8_t { kLeft, kRight };

constexpr Side Opposite(Side side) { return side == Side::kLeft ? Side::kRight : Side::kLeft; }

struct Edge {
  VertexId left;
  VertexId right;
  friend auto operator<=>(const Edge&, const Edge&) = default;
};

enum class Operation : uint8_t { kInsert, kDelete };

// One line of a batch. The caller keeps the names alive during the call.
struct EdgeUpdate {
  std::string_view left;
  std::string_view right;
  Operation operation = Operation::kInsert;
};

// The sum of the random keys of a set of vertices. Being linear, it must not reach clients; they
// get a GroupId.
struct Signature {
  uint64_t low = 0;
  uint64_t high = 0;

  Signature& operator+=(Signature other) {
    low += other.low;
    high += other.high;
    return *this;
  }
  friend Signature operator+(Signature a, Signature b) { return a += b; }
  friend Signature operator-(Signature a, Signature b) { return {a.low - b.low, a.high - b.high}; }
  friend auto operator<=>(const Signature&, const Signature&) = default;
  template <typename H>
  friend H AbslHashValue(H state, Signature signature) {
    return H::combine(std::move(state), signature.low);
  }
};

// Keys all signatures and ids of one graph. Store it with the graph.
using Secret = std::array<uint8_t, 16>;
using GroupId = std::array<uint8_t, 16>;

enum class Family : uint8_t { kBicliques, kCliques };

// A maximal biclique, or a maximal clique, which has only a left side. It points into memory that
// its producer owns. The order inside a side means nothing.
struct Group {
  const VertexId* left_data;
  const VertexId* right_data;
  uint32_t left_size;
  uint32_t right_size;
  Signature signature;

  Vertices left() const { return {left_data, left_size}; }
  Vertices right() const { return {right_data, right_size}; }
  size_t size() const { return size_t{left_size} + right_size; }
};

// The net change of one family of groups.
struct GroupChange {
  std::vector<Group> added;
  std::vector<Group> subsumed;  // Removed, though all their edges still exist.
  std::vector<Group> broken;    // Removed with one of their edges.

  size_t removed() const { return subsumed.size() + broken.size(); }
};

// The net effect of one batch.
struct Change {
  std::vector<Edge> inserted;
  std::vector<Edge> deleted;
  GroupChange bicliques;
  GroupChange cliques;

  size_t added() const { return bicliques.added.size() + cliques.added.size(); }
  size_t removed() const { return bicliques.removed() + cliques.removed(); }
};

}  // namespace biclique
