// Drives an Engine next to a plain set of edges.
#pragma once

#include <cstdint>
#include <memory>
#include <random>
#include <span>
#include <string>
#include <vector>

#include "core/engine.h"
#include "tests/support/oracle.h"

namespace biclique::testing {

struct Update {
  std::string left;
  std::string right;
  Operation operation = Operation::kInsert;
};
using Batch = std::vector<Update>;

// The edges (i, j) with i < left and j < right.
Batch Block(int left, int right, Operation operation = Operation::kInsert);
// A square block without its diagonal. It has 2^size - 2 maximal bicliques.
Batch Crown(int size);
Batch Diagonal(int size, Operation operation);
Batch Shuffled(Batch batch, uint32_t seed);

// The numbers below `count`. Under a sanitizer, which is ten times slower, only some of them.
std::vector<uint32_t> Seeds(uint32_t count);

struct StreamShape {
  int left;
  int right;
  double density;  // The share of updates that insert.
  int largest_batch;
};
// Scattered edges, a star or a block, with repeats and updates that change nothing.
Batch RandomBatch(const StreamShape& shape, std::mt19937& random);

std::vector<EdgeUpdate> Views(const Batch& batch);
// Fails the test if a group, or a member of one, repeats.
oracle::Groups Named(const Labels& labels, std::span<const Group> groups);
oracle::Group Named(const Labels& labels, const VertexSets& sides);

class Harness {
 public:
  explicit Harness(const GraphOptions& options, int threads = 1);

  Engine& engine() { return *engine_; }
  // In a general graph, both directions of each edge.
  const oracle::Edges& edges() const { return edges_; }

  absl::StatusOr<const Change*> TryApply(const Batch& batch, const Budget& budget = {});
  const Change& Apply(const Batch& batch);
  void Load(const Batch& batch);
  oracle::Groups List(const GroupQuery& query = {});
  // Replaces the engine by one restored from its saved state.
  void Restart();
  bool Verifies();

 private:
  void Record(const Batch& batch);

  Execution execution_;
  std::unique_ptr<Engine> engine_;
  oracle::Edges edges_;
};

std::vector<std::string> PiecesOf(const Saver& save);
std::function<absl::StatusOr<std::string_view>()> SourceOf(const std::vector<std::string>& pieces);
std::vector<std::string> SavedPieces(const Engine& engine);
absl::StatusOr<std::unique_ptr<Engine>> RestoreFrom(const std::vector<std::string>& pieces);

}  // namespace biclique::testing
