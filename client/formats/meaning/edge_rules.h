// From the fields of one row, of a table or of JSON, to its update.
#pragma once

#include <optional>
#include <span>
#include <vector>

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
    std::string_view right;
    std::string_view time;
    std::span<const std::string_view> tested;  // One for each condition.
    Operation operation;
    bool decoded = false;  // The names are known to be UTF-8, and may hold any character.
    std::optional<std::span<const Cell>> cells = {};  // In place of `right`. There may be none.
  };

  // With the options' conditions.
  static absl::StatusOr<EdgeRules> From(const ReadOptions& options);

  // Adds the updates, or counts the row as skipped. A delete may lack what a condition tests.
  absl::Status Apply(const Values& row, Emitter& out);

  std::vector<Condition> conditions;
  std::optional<TimeReader> times;
};

}  // namespace biclique::formats
