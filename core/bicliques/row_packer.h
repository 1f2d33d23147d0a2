// Makes a wide matrix narrower, by dropping rows and by merging equal ones.
//
// Merging is the "anytime database reduction" of LCM (Uno, Kiyomi and Arimura, "LCM ver. 2").
// Rows that have the same candidates are in the same results, so they become one bit with a weight.
// An excluded column keeps that bit if it has all those rows.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/bicliques/wide_matrix.h"

namespace biclique {

// One thread's state.
class RowPacker {
 public:
  // Rows are compared by one word that has a bit for each candidate.
  static constexpr size_t kMostMergedCandidates = 64;

  // The rows to keep of one line of a matrix, and the word of its RowClasses that the line holds.
  struct Line {
    uint64_t kept;
    uint32_t word;
  };

  // Sets `to` to the kept rows of `from`.
  void Pack(const WideMatrix& from, std::span<const Line> lines, const Collector& out,
            WideMatrix& to);
  // The same with equal rows merged, and without those that have too few candidates for a result.
  // False, with `to` unchanged, if that would save little.
  bool Merge(const WideMatrix& from, std::span<const Line> lines, const Collector& out,
             WideMatrix& to);

  // Takes one bit of each column from a line of one matrix to a line of another.
  struct Move {
    uint64_t from_bit;
    uint64_t to_bit;
    uint32_t from_line;
  };

 private:
  // Sets `places_` to the kept bits of the lines, and `classes_` to a number for each that equal
  // rows share. Returns the number of classes.
  size_t Classify(const WideMatrix& from, std::span<const Line> lines, uint32_t needed);
  // Renumbers the classes so that heavy ones come first, which keeps their planes few.
  void OrderByWeight(size_t classes);
  // Fills `to`, whose rows are set, from `moves_`.
  void Transfer(const WideMatrix& from, WideMatrix& to);

  std::vector<uint64_t> keys_;     // Of the classes.
  std::vector<uint32_t> slots_;    // A hash table of class numbers, plus one.
  std::vector<uint32_t> weights_;  // By class.
  std::vector<uint32_t> places_;
  std::vector<uint32_t> classes_;
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> sources_;
  std::vector<uint32_t> targets_;
  std::vector<Move> moves_;
  std::vector<uint32_t> line_ends_;  // In `moves_`, for each line of the new matrix.
};

}  // namespace biclique
