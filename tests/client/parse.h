// Runs the reader on a text.
#pragma once

#include <string>

#include "client/formats/reader.h"
#include "tests/support/process.h"

namespace biclique::formats {

// The updates as "+left|right;" or "+left|right@SECONDS;", or the error.
inline std::string Parse(const std::string& contents, ReadOptions options = {},
                         std::string* notes = nullptr) {
  const test::TempDir dir;
  if (notes != nullptr)
    options.on_note = [notes](const std::string& note) { *notes += note + "\n"; };
  const auto all = ReadAll(dir.Write("edges", contents), options);
  if (!all.ok()) return std::string(all.status().message());
  std::string text;
  for (const EdgeUpdate& update : all->updates()) {
    text += update.operation == Operation::kInsert ? "+" : "-";
    text.append(update.left).append("|").append(update.right);
    text += (update.time == kNoTime ? "" : "@" + std::to_string(update.time / kSecond)) + ";";
  }
  return text;
}

}  // namespace biclique::formats
