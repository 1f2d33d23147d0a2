#include "client/formats/meaning/name_watch.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/formats/meaning/words.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

std::string NameWatch::Judge(std::string_view name) {
  const auto shown = [&] { return Quoted(name); };
  // As PowerShell and JavaScript write what is no text.
  if ((name.starts_with("System.") && name.ends_with(']')) || name.ends_with("[object Object]")) {
    if (std::exchange(told_types_, true)) return {};
    return shown() +
           " is only the type of a list that the export lost; export it again, with the "
           "list's names joined into text";
  }
  if (!absl::ascii_isdigit(name[0])) {
    const bool list = name == "[]" || ((name[0] == '[' || name[0] == '{') &&
                                       (name.back() == ']' || name.back() == '}') &&
                                       name.find_first_of(",'\"") != std::string_view::npos);
    if (!list || std::exchange(told_lists_, true)) return {};
    return absl::StrCat(
        "read the list ", shown(),
        " as one name; --split list gives an edge to each name in the right column's lists");
  }
  if (name.size() >= 5 && name[name.size() - 3] == '+' && ParseLocalNumber(name)) {
    if (std::exchange(told_rounded_, true)) return {};
    return absl::StrCat(
        "the name ", shown(),
        " looks like an id that a spreadsheet has rounded to scientific notation, which "
        "merges different ids; export the source again, with the column as text");
  }
  const auto is_whole = [](std::string_view text) {
    return std::ranges::all_of(text, absl::ascii_isdigit);
  };
  saw_whole_ = saw_whole_ || is_whole(name);
  if (as_float_.empty() && name.ends_with(".0") && is_whole(name.substr(0, name.size() - 2)))
    as_float_ = shown();
  if (!saw_whole_ || as_float_.empty() || std::exchange(told_floats_, true)) return {};
  return absl::StrCat(
      "some whole numbers are written as floats, such as ", as_float_,
      ", and others are not, so one id may be two "
      "vertices; write the column as integers, as with astype(\"Int64\") in pandas");
}

}  // namespace biclique::formats
