// Tells comments from rows whose first name starts with # or %.
#pragma once

#include <cstdint>
#include <string_view>

namespace biclique::formats {

bool HasCommentMark(std::string_view line);

struct Comments {
  enum class Rule : uint8_t { kAllMarked, kNone, kUnlikeRows };

  // Whether `line` is blank or a comment.
  bool Skips(std::string_view line) const;
  // Whether a line with a comment's mark has the shape of the table's rows.
  bool IsLikeRow(std::string_view line) const;

  Rule rule = Rule::kAllMarked;
  char separator = ' ';
  size_t fewest_fields = 2;
  size_t most_fields = SIZE_MAX;
};

}  // namespace biclique::formats
