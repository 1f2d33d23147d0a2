#include "client/names.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "core/base/utf8.h"

namespace biclique::client {
namespace {

std::string Excerpt(std::string_view name) {
  constexpr size_t kShown = 40;
  return absl::StrCat("\"", absl::CHexEscape(std::string(name.substr(0, kShown))),
                      name.size() > kShown ? "...\"" : "\"");
}

}  // namespace

bool IsUtf8(std::string_view text) { return IsValidUtf8(text); }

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
