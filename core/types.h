// The vocabulary of the engine: vertices, updates, groups and changes.
#pragma once

#include <array>
#include <cmath>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"

namespace biclique {

// A dense number for a vertex. Both sides share one range, and numbers are reused.
using VertexId = uint32_t;
inline constexpr VertexId kNoVertex = ~VertexId{0};
using Vertices = std::span<const VertexId>;

// All vertices of a general graph are left ones.
enum class Side : uint8_t { kLeft, kRight };

constexpr Side Opposite(Side side) { return side == Side::kLeft ? Side::kRight : Side::kLeft; }

// One value for each side.
template <typename T>
struct BySide {
  std::array<T, 2> values;

  T& operator[](Side side) { return values[static_cast<size_t>(side)]; }
  const T& operator[](Side side) const { return values[static_cast<size_t>(side)]; }
  T& left() { return values[0]; }
  T& right() { return values[1]; }
  const T& left() const { return values[0]; }
  const T& right() const { return values[1]; }
};

inline constexpr std::array<Side, 2> kSides = {Side::kLeft, Side::kRight};

using MinSizes = BySide<uint32_t>;

struct Edge {
  VertexId left;
  VertexId right;

  VertexId operator[](Side side) const { return side == Side::kLeft ? left : right; }
  friend auto operator<=>(const Edge&, const Edge&) = default;
};

enum class Operation : uint8_t { kInsert, kDelete };

// Microseconds since 1970, or a number of them.
using Time = int64_t;
inline constexpr Time kNoTime = INT64_MIN;
inline constexpr Time kSecond = 1'000'000;

// Clamps to a range in which two times can be subtracted. `seconds` is not NaN.
inline Time FromSeconds(double seconds) {
  return std::llround(std::fmin(std::fmax(seconds, -4e12), 4e12) * kSecond);
}
constexpr double ToSeconds(Time time) { return static_cast<double>(time) / kSecond; }

// One line of a batch. The caller keeps the names alive during the call.
struct EdgeUpdate {
  std::string_view left;
  std::string_view right;
  Operation operation = Operation::kInsert;
  Time time = kNoTime;  // Read only by a graph with times.
};

// Calls its argument with each run of a long list of updates, in order.
using UpdateRuns = absl::FunctionRef<void(absl::FunctionRef<void(std::span<const EdgeUpdate>)>)>;

// An update that changes no edge, and moves the clock of a graph with times up to `time`.
constexpr EdgeUpdate ClockUpdate(Time time) { return {"", "", Operation::kDelete, time}; }

struct TimedEdge {
  Edge edge;
  Time time;
};

// The sum of the random keys of a set of vertices. Being linear, it must not reach clients; they
// get a GroupId.
struct Signature {
  uint64_t low;
  uint64_t high;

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
  Vertices operator[](Side side) const { return side == Side::kLeft ? left() : right(); }
  size_t size() const { return size_t{left_size} + right_size; }
};

// The net change of one family of groups.
struct GroupChange {
  std::vector<Group> added;
  std::vector<Group> subsumed;  // Removed, though all their edges still exist.
  std::vector<Group> broken;    // Removed with one of their edges.

  size_t removed() const { return subsumed.size() + broken.size(); }
  size_t size() const { return added.size() + removed(); }
  // Vertices, summed over all groups.
  uint64_t members() const {
    uint64_t sum = 0;
    for (const auto* groups : {&added, &subsumed, &broken}) {
      for (const Group& group : *groups) sum += group.size();
    }
    return sum;
  }
};

// What a batch did about the groups.
enum class Listing : uint8_t {
  kListed,     // Their change is complete.
  kReplaced,   // They are current, but their change was too large to list, or their minimum
               // size has risen.
  kSuspended,  // They are not kept.
  kDeferred,   // They follow in the background.
};

// The net effect of one batch.
struct Change {
  std::vector<Edge> inserted;
  std::vector<Edge> deleted;
  GroupChange bicliques;
  GroupChange cliques;
  // With times: the edges that are new or have another time now, and how many of `deleted` ran
  // out of time.
  std::vector<TimedEdge> timed;
  uint64_t expired = 0;
  // Unless it is kListed, both families are empty.
  Listing listing = Listing::kListed;
  // With times: the one that each of `deleted` had, and then each of `timed`, or else kNoTime.
  std::vector<Time> earlier_times = {};

  size_t added() const { return bicliques.added.size() + cliques.added.size(); }
  size_t removed() const { return bicliques.removed() + cliques.removed(); }
};

}  // namespace biclique
