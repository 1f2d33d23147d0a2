// One line of JSON, as the rows that it changes.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/types.h"

namespace biclique::formats {

struct JsonRow {
  struct Value {
    // Such as `actor.login`. The elements of an array go by number, from 1.
    std::string path;
    std::string text;  // Empty for null.
    bool is_name;      // A string or a whole number.
    bool nested;
    std::string time = {};  // In ISO 8601, if a schema says what its number counts.
  };

  // Null if it has none.
  const Value* Find(std::string_view path) const;
  std::string_view Text(std::string_view path) const;
  std::string_view TimeText(std::string_view path) const;

  std::vector<Value> values;
  bool is_array = false;
  // From an envelope.
  std::optional<Operation> operation;
  std::string time;
  bool may_be_key = false;  // Its database may log a deleted row as its key alone.
};

// One row; or for Debezium's envelope none, one, or of an update the old and the new.
// FAILED_PRECONDITION for a sound change that cannot be followed, which must not be passed over.
absl::StatusOr<std::vector<JsonRow>> ParseJsonRecord(std::string_view line);

}  // namespace biclique::formats
