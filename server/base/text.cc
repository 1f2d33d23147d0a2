#include "server/base/text.h"

#include "absl/strings/escaping.h"

namespace biclique::server {

std::string Quote(std::string_view text) {
  constexpr size_t kShownBytes = 128;
  return '"' + absl::CHexEscape(std::string(text.substr(0, kShownBytes))) +
         (text.size() > kShownBytes ? "...\"" : "\"");
}

}  // namespace biclique::server
