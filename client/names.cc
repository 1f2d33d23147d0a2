#include "client/names.h"

#include <algorithm>
#include <cstdint>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace biclique::client {
namespace {

std::string Excerpt(std::string_view name) {
  constexpr size_t kShown = 40;
  return absl::StrCat("\"", absl::CHexEscape(std::string(name.substr(0, kShown))),
                      name.size() > kShown ? "...\"" : "\"");
}

}  // namespace

bool IsUtf8(std::string_view text) {
  for (size_t i = 0; i < text.size();) {
    const auto lead = static_cast<uint8_t>(text[i++]);
    if (lead < 0x80) continue;
    if (lead < 0xC2 || lead > 0xF4) return false;
    const size_t more = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
    if (text.size() - i < more) return false;
    uint32_t code = lead & (0x3FU >> more);
    for (size_t k = 0; k < more; ++k) {
      const auto byte = static_cast<uint8_t>(text[i++]);
      if ((byte & 0xC0) != 0x80) return false;
      code = code << 6 | (byte & 0x3FU);
    }
    constexpr uint32_t kLowest[] = {0, 0x80, 0x800, 0x10000};
    if (code < kLowest[more] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return false;
  }
  return true;
}

absl::Status CheckGraphName(std::string_view name) {
  const auto allowed = [](unsigned char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '.' || c == '-';
  };
  const char* fault = name.empty()                                      ? "is empty"
                      : name.size() > 128                               ? "is too long"
                      : !IsUtf8(name)                                   ? "is not valid UTF-8"
                      : !std::all_of(name.begin(), name.end(), allowed) ? "has a bad character"
                                                                        : nullptr;
  if (fault == nullptr) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the graph name ", Excerpt(name), " ", fault,
                   "; use 1 to 128 characters of A-Z, a-z, 0-9, '_', '.' and '-'"));
}

absl::Status CheckVertexName(std::string_view name, const char* side) {
  if (name.empty()) return absl::InvalidArgumentError(absl::StrCat("the ", side, " name is empty"));
  if (IsUtf8(name)) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the ", side, " name ", Excerpt(name),
                                                 " is not valid UTF-8; convert it to UTF-8"));
}

}  // namespace biclique::client
