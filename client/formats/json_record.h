// One line of JSON, as the rows that it changes.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/types.h"

namespace biclique::formats {

struct JsonRow {
  struct Value {
    // The path that stands for it in every element of its array, if it is in one.
    const std::string& general_path() const { return in_list.empty() ? path : in_list; }

    // Such as `actor.login`. The elements of an array go by number, from 1.
    std::string path;
    std::string text;  // Empty for null.
    bool is_name;      // A string or a whole number.
    bool nested;
    std::string in_list = {};  // Inside a nested array: the path without the elements' numbers.
    std::string time = {};     // In ISO 8601, if a schema says what its number counts.
  };

  // Null if it has none.
  const Value* Find(std::string_view path) const;
  std::string_view Text(std::string_view path) const;
  std::string_view TimeText(std::string_view path) const;
  // Whether `path` is that of a nested array, or of a field in its elements.
  bool IsList(std::string_view path) const;
  // Appends this row or, where two of `keys` lead into the same array, a row for each element,
  // which has the element in place of the array.
  void Unnest(std::span<const std::string> keys, std::vector<JsonRow>& rows) &&;

  std::vector<Value> values;
  std::vector<std::string> lists;        // The paths of the nested arrays.
  std::vector<std::string> inner_lists;  // Those of the arrays inside them.
  bool is_array = false;
  // From an envelope.
  std::optional<Operation> operation;
  std::string time;
  // Where the envelope has the row, such as `data.`. The envelope's own fields then count as
  // nested.
  std::string prefix;
  bool may_be_key = false;  // Its database may log a deleted row as its key alone.
};

// One row; or for an envelope any number, with the old and the new one of each update.
// FAILED_PRECONDITION for a sound change that cannot be followed, which must not be passed over.
absl::StatusOr<std::vector<JsonRow>> ParseJsonRecord(std::string_view line);

// Nothing unless `text` is an array of names, perhaps with nulls.
std::optional<std::vector<std::string>> ParseJsonNames(std::string_view text);

}  // namespace biclique::formats
