#include "server/base/text.h"

#include <algorithm>

#include "absl/strings/escaping.h"

namespace biclique::server {

std::string Quote(std::string_view text) {
  constexpr size_t kShownBytes = 128;
  return '"' + absl::CHexEscape({text.data(), std::min(text.size(), kShownBytes)}) +
         (text.size() > kShownBytes ? "...\"" : "\"");
}

}  // namespace biclique::server
