// Text that came from clients.
#pragma once

#include <string>
#include <string_view>

namespace biclique::server {

// The start of `text` in quotes, as printable ASCII: safe in a log or an error message.
std::string Quote(std::string_view text);

}  // namespace biclique::server
