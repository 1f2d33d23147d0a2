// Finds bicliques with many open edges, in a graph that has too many to list.
//
// From a seed on either side, a chain adds one column after another, each time the one that keeps
// the most open edges, and remembers its best state. Open edges only get fewer, so the seeds wait
// in the order of their last results, and only the leading ones are tried again.
#pragma once

#include <cstdint>
#include <optional>
#include <queue>
#include <vector>

#include "core/base/meter.h"
#include "core/cover/cells.h"

namespace biclique::cover {

class Grower {
 public:
  Grower(const Cells& cells, MinSizes min, Meter& meter);

  // The caller covers it before the next call. Unset if no seed leads to an open edge, or the meter
  // has stopped.
  std::optional<Block> Next();

 private:
  struct Seed {
    uint64_t gain;  // Of its last chain, or a guess.
    Side side;
    uint32_t line;
    friend auto operator<=>(const Seed&, const Seed&) = default;
  };
  struct Row {
    uint32_t line;
    uint64_t open;  // The edges of one member to the chain's columns.
  };
  // What a column shares with the chain's rows.
  struct Tally {
    uint64_t gain = 0;
    uint32_t weight = 0;
    bool joined = false;
  };

  // Sets the seed's gain.
  Block Grow(Seed& seed);
  // Fills the tallies, and returns the columns that have one.
  std::span<const uint32_t> Count(Side side, std::span<const Row> rows);

  const Cells& cells_;
  const MinSizes min_;
  Meter& meter_;
  std::priority_queue<Seed> seeds_;
  uint64_t found_ = 0;
  std::vector<Tally> tallies_;
  std::vector<uint32_t> touched_;
};

}  // namespace biclique::cover
