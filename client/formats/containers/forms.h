// The forms that OpenLines rewrites as lines of text, or refuses.
#pragma once

#include <memory>
#include <string_view>

#include "client/formats/containers/zip.h"
#include "client/formats/read_options.h"

namespace biclique::formats {

// --- workbook.cc
bool IsWorkbook(const Zip& archive);

// A sheet as CSV, with its dates in ISO 8601. `sheet` is its name, its number from 1, or empty for
// the only visible one that has data.
absl::StatusOr<std::unique_ptr<Source>> OpenSheet(const Zip& archive, const std::string& sheet,
                                                  const Expansion& expansion, const Notes& note);

// --- xml_graph.cc
// GraphML or GEXF.
bool IsXmlGraph(std::string_view head);

// A JSON line for each edge, with `left`, `right` and its attributes. The graph is held in memory,
// as a node may come after its edges. `utf8` says that the text has been converted.
std::unique_ptr<Source> XmlGraphAsJson(std::unique_ptr<Source> xml, bool utf8, Kind kind,
                                       Notes note);

// --- json_values.cc
// Whether `head` starts an array of records, or an object that goes on over several lines.
bool IsJsonDocument(std::string_view head);

// Each record on a line of its own, holding none but the current one. Records are only told apart
// here; whoever reads the lines checks them.
std::unique_ptr<Source> JsonValuesAsLines(std::unique_ptr<Source> json);

// --- aligned.cc
// Whether `head` starts with a header, and a rule under it that has a part for each column.
bool IsAlignedTable(std::string_view head);

// Rules and footers become blank lines, so each row keeps its line's number. `head` is the same.
std::unique_ptr<Source> AlignedTableAsCsv(std::unique_ptr<Source> table, std::string_view head);

// --- foreign.cc
// These errors name the kind of file, and the way to convert it.
// By the mark in the first bytes.
absl::Status RefuseKnownBinary(std::string_view head);
// Markup, graph languages and other binary data, where `head` would be read as UTF-8.
absl::Status RefuseForeignText(std::string_view head);

// No format reads its declarations rightly.
absl::Status RefuseArff(std::string_view head);

}  // namespace biclique::formats
