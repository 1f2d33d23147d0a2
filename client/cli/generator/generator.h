// Seeded bipartite graphs with power-law degrees and planted blocks.
#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "client/cli/print/output.h"
#include "core/types.h"

namespace biclique::cli {

// Where the accounts of a block put as many edges again as they have inside it.
enum class Camouflage : uint8_t {
  kNone,
  kRandom,  // On any right vertex.
  kBiased,  // On right vertices in proportion to their degrees.
};

struct GeneratorOptions {
  // Distinct edges in all, those of the blocks included.
  uint64_t edges = 100'000;
  uint64_t seed = 1;
  // Of the degree distribution, above 2. Lower means larger hubs and more bicliques.
  double exponent = 2.5;
  uint32_t blocks = 1;
  uint32_t block_left = 12;
  uint32_t block_right = 8;
  // The probability of each edge of a block.
  double block_density = 1;
  Camouflage camouflage = Camouflage::kNone;
  // Names like those of reviewers and products, in place of numbers.
  bool review_names = false;
  // If not zero, each edge has a time in a period of this length, which ends with the year 2024.
  Time time_span = 0;
  // If not zero, the edges of a block to each of its right vertices come within this time.
  Time block_spread = 0;
};

// Writes the edges as TSV in random order, so that each block forms over the whole stream. With
// times, they come in the order of those.
//
// The graph is a ring of like communities of about 20,000 edges, each a Chung-Lu graph that sends
// one edge in twenty to the next. A larger graph has more of them, so the density round a vertex
// does not depend on the size. A block joins new left vertices to ordinary right ones. Takes 8
// bytes of memory per edge, or 24 with times.
// `truth`, unless it is null, gets a JSON line with the `left` and `right` names of each block.
absl::Status Generate(const GeneratorOptions& options, Output& out, Output* truth);

}  // namespace biclique::cli
