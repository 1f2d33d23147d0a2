// The files of the folder `page`, which the build puts into the program.
#pragma once

#include <map>
#include <string_view>

namespace biclique::cli {

// The contents, by name.
using PageFiles = std::map<std::string_view, std::string_view>;
const PageFiles& AllPageFiles();

}  // namespace biclique::cli
