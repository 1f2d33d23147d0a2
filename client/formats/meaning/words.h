// What the name of a column or a field says about it.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/text/vocabulary.h"

namespace biclique::formats {

// A column of a table, or a field of records, with its values in the sample.
struct Field {
  // For messages.
  std::string Label() const;

  std::string name;  // Empty without a header.
  std::vector<std::string> values = {};
  bool leads = false;     // It has no name and is one of the first two, so it is taken for an end.
  std::string flag = {};  // What --columns takes for it.
};

// The positions of the left and the right field.
using Ends = std::array<size_t, 2>;

// Shortened, and between quotes.
std::string Quoted(std::string_view text);

// In lower case, with letters and digits alone: `User_ID` becomes `userid`.
std::string Letters(std::string_view name);
// The same without a suffix: `User_ID` becomes `user`.
std::string Stem(std::string_view name);

// One of the usual names of columns, such as `userId` or `Target`.
bool IsKnown(const std::string& name);
// The same of any noun that may head a column, such as `Devices` or `src_ip`.
bool IsHeading(const std::string& name);
bool NamesTime(const std::string& name);
bool NamesMeasure(const std::string& name);
bool NamesOperation(const std::string& name);
// The positions of a pair such as `source` and `target`.
std::optional<Ends> FindEnds(std::span<const Field> fields);

}  // namespace biclique::formats
