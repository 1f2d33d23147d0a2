// Words for the commands that send a file.
#pragma once

#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/formats/reader.h"

namespace biclique::cli {

inline std::string Shown(const std::string& file) { return file == "-" ? "<stdin>" : file; }

// Only the daemon knows its limit on names, and only the client knows the lines.
inline std::string Locate(const absl::Status& refusal, const std::string& file,
                          formats::LongestName longest) {
  if (!absl::StrContains(refusal.message(), "--max-name-bytes")) return "";
  return absl::StrCat(" (the longest name is at ", Shown(file), ":", longest.line, ")");
}

}  // namespace biclique::cli
