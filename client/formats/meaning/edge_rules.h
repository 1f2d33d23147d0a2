// From the fields of one row, of any table or of JSON, to its updates.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "client/formats/emitter.h"
#include "client/formats/meaning/condition.h"
#include "client/formats/text/times.h"

namespace biclique::formats {

struct EdgeRules {
  // One of several places that hold right names.
  struct Cell {
    std::string_view text;
    std::string_view column = {};  // If it goes before the names.
    bool whole = false;            // It is one name, whatever --split says.
  };
  struct Values {
    std::string_view left;
    std::string_view right = {};
    std::string_view time = {};
    std::span<const std::string_view> tested = {};  // One for each condition.
    Operation operation;
    bool decoded = false;  // The names are known to be UTF-8, and may hold any character.
    std::optional<std::span<const Cell>> cells = {};  // In place of `right`. There may be none.
    bool whole = false;  // A database vouches for the row, so a missing name was never there.
  };

  // With the options' conditions and split.
  static absl::StatusOr<EdgeRules> From(const ReadOptions& options);

  // Adds the updates, or counts the row as skipped. A delete may lack what a condition tests.
  absl::Status Apply(Values row, Emitter& out);

  std::vector<Condition> conditions;
  std::optional<TimeReader> times;
  std::string split;  // What separates the names inside a cell.

 private:
  absl::Status CheckUnnamed(const Values& row, const Emitter& out);
  absl::Status AddEach(EdgeUpdate update, const Values& row, Emitter& out) const;

  std::string above_;                    // The last left name, for --fill-down.
  absl::flat_hash_set<size_t> skipped_;  // Hashes of the inserts that had only one name.
};

}  // namespace biclique::formats
