// GraphML and GEXF.
#pragma once

#include <memory>
#include <string_view>

#include "client/formats/read_options.h"
#include "client/formats/text/source.h"

namespace biclique::formats {

bool IsXmlGraph(std::string_view head);

// A JSON line for each edge, with `left`, `right` and its attributes. The graph is held in memory,
// as a node may come after its edges. `utf8` says that the text has been converted.
std::unique_ptr<Source> XmlGraphAsJson(std::unique_ptr<Source> xml, bool utf8, Kind kind,
                                       Notes note);

}  // namespace biclique::formats
