#include "client/formats/layout/comments.h"

#include "client/formats/text/fields.h"

namespace biclique::formats {

bool HasCommentMark(std::string_view line) {
  line = Trim(line);
  return line.starts_with('#') || line.starts_with('%');
}

bool Comments::Skips(std::string_view line) const {
  if (!IsBlankOrComment(line)) return false;
  if (rule == Rule::kAllMarked || !HasCommentMark(line)) return true;
  return rule == Rule::kUnlikeRows && !IsLikeRow(line);
}

bool Comments::IsLikeRow(std::string_view line) const {
  line = Trim(line);
  if (line.size() < 2 || line[1] == ' ' || line[1] == line[0]) return false;
  FieldSplitter splitter(separator);
  return splitter.Split(line) == FieldSplitter::Result::kOk && splitter.count() >= fewest_fields &&
         splitter.count() <= most_fields && !splitter.fields()[0].ends_with(':');
}

}  // namespace biclique::formats
