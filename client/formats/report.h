// What detection has decided about an input, in words for its user.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace biclique::formats {

// Quoted, if a shell would change it.
std::string ForShell(const std::string& word);

// What does not apply is empty or zero.
struct ReadReport {
  // The flags that settle all this, each followed by its value if it has one.
  std::vector<std::string> Flags() const;

  // The container and the format.
  std::string format;
  bool converted = false;  // The rows are made from another form, which no flag describes.
  // The layout.
  std::string separator;
  uint64_t header_line = 0;
  uint64_t first_line = 0;  // Of the data, if titles or a header come before it.
  // The meaning. Columns go by what --columns takes.
  std::string left;
  std::string right;
  bool has_attributes = false;  // `right` lists them.
  std::string split;
  std::vector<std::string> operations;
  std::string time;
  std::string time_format;

  // Signs of a wrong reading, each with its remedy. Reading adds to these, and to nothing else.
  std::vector<std::string> doubts;
};

}  // namespace biclique::formats
