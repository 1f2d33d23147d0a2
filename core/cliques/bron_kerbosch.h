// Bron–Kerbosch with Tomita's pivot, on bit sets.
//
// Forbidden edges exist, but no result may contain one. They let a batch give each clique to the
// first edge that produces it (TTTExcludeEdges in Das, Svendsen and Tirthapura, "Change-Sensitive
// Algorithms for Maintaining Maximal Cliques in a Dynamic Graph").
#pragma once

#include <cstdint>
#include <vector>

#include "core/search/collector.h"
#include "core/types.h"

namespace biclique {

// The common neighbours of the collector's path. Each is a row with a bit for each candidate that
// it is adjacent to: first the candidates' own rows, then those of the excluded vertices.
class CliqueProblem {
 public:
  // Starts a problem with no edge and no excluded vertex. `candidates` must outlive it.
  void Reset(Vertices candidates) {
    candidates_ = candidates;
    words_ = (candidates.size() + 63) / 64;
    rows_.assign(candidates.size() * words_, 0);
    forbidden_.clear();
  }

  size_t rows() const { return rows_.size() / words_; }
  // Adds rows for excluded vertices until there are `count` rows.
  void GrowTo(size_t count) {
    if (count * words_ > rows_.size()) rows_.resize(count * words_);
  }
  void Connect(size_t row, size_t candidate) { Set(rows_, row, candidate); }
  // Give both directions.
  void Forbid(size_t candidate, size_t other) {
    forbidden_.resize(candidates_.size() * words_);
    Set(forbidden_, candidate, other);
  }

  // Reports each extension of the path by candidates that no other vertex extends. There must be a
  // candidate.
  void Solve(Collector& out);

  Vertices candidates() const { return candidates_; }
  size_t words() const { return words_; }
  const uint64_t* row_bits() const { return rows_.data(); }
  // Null if no edge is forbidden.
  const uint64_t* forbidden_bits() const {
    return forbidden_.empty() ? nullptr : forbidden_.data();
  }

 private:
  void Set(std::vector<uint64_t>& bits, size_t row, size_t column) const {
    bits[(row * words_) + (column / 64)] |= uint64_t{1} << (column % 64);
  }

  Vertices candidates_;
  size_t words_ = 1;
  std::vector<uint64_t> rows_;
  std::vector<uint64_t> forbidden_;
  std::vector<std::vector<uint64_t>> levels_;  // Scratch, by depth.
};

// Reports the collector's path as a clique.
[[gnu::always_inline]] inline void EmitClique(Collector& out) {
  out.Emit(0, [](VertexId*) { return Signature{}; });
}

}  // namespace biclique
