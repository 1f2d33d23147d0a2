// The rules for names, checked before anything is sent.
#pragma once

#include <string_view>

#include "absl/status/status.h"

namespace biclique::client {

// Refuses overlong forms, surrogates and code points past U+10FFFF, as Protobuf does.
bool IsUtf8(std::string_view text);

// 1 to 128 characters of A-Z, a-z, 0-9, '_', '.' and '-'.
absl::Status CheckGraphName(std::string_view name);

// Non-empty UTF-8. The limit on the length is the daemon's to check. `side` words the message.
absl::Status CheckVertexName(std::string_view name, const char* side);

}  // namespace biclique::client
