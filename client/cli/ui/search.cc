// Finds vertices by a part of their names.
#include <utf8proc.h>

#include <algorithm>
#include <memory>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "client/cli/ui/answers.h"
#include "core/base/status_macros.h"

namespace biclique::cli {

std::string Folded(std::string_view text) {
  std::string folded(text);
  utf8proc_uint8_t* mapped = nullptr;
  if (!std::ranges::all_of(text, absl::ascii_isascii)) {
    const auto size = utf8proc_map(
        reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &mapped,
        // NOLINTNEXTLINE(*EnumCastOutOfRange): they are flags.
        static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD |
                                       UTF8PROC_STRIPMARK));
    const std::unique_ptr<void, void (*)(void*)> owned(mapped, std::free);
    if (size >= 0) folded.assign(mapped, mapped + size);
    // Unicode counts a stroke as a part of its letter, and not as an accent.
    absl::StrReplaceAll({{"ł", "l"}, {"ø", "o"}, {"đ", "d"}, {"ħ", "h"}, {"ı", "i"}}, &folded);
  }
  absl::StripAsciiWhitespace(&folded);
  absl::AsciiStrToLower(&folded);
  return folded;
}

absl::StatusOr<Json> AnswerSearch(const Inquiry& inquiry) {
  constexpr size_t kFoundOfPage = 50;
  const auto& [client, info, call, query] = inquiry;
  const std::string text = inquiry.Argument("text");
  const std::string wanted = Folded(text);
  const bool general = info.options.kind == Kind::kGeneral;
  // The very name comes first, then its other spellings, then the names that start with it.
  std::set<std::tuple<int, std::string, std::string, std::string_view>> found;
  BySide<absl::flat_hash_set<std::string>> seen;
  const auto look = [&](const EdgeUpdate& edge) {
    for (const auto& [side, name] :
         {std::pair(Side::kLeft, edge.left), {general ? Side::kLeft : Side::kRight, edge.right}}) {
      if (!seen[side].emplace(absl::string_view(name.data(), name.size())).second) continue;
      std::string folded = Folded(name);
      if (!absl::StrContains(folded, wanted)) continue;
      const int rank = name == text ? 0 : folded == wanted ? 1 : folded.starts_with(wanted) ? 2 : 3;
      found.emplace(rank, std::move(folded), name, side == Side::kLeft ? "left" : "right");
    }
    return absl::OkStatus();
  };
  if (!text.empty())
    BICLIQUE_TRY(client.ExportEdges(info.name, {{text}, {text}}, look, call).status());
  client::CallOptions brief = call;
  brief.deadline = std::chrono::system_clock::now() + std::chrono::seconds(5);
  const absl::Status scan = client.ExportEdges(info.name, {}, look, brief).status();
  if (!absl::IsDeadlineExceeded(scan)) BICLIQUE_TRY(scan);
  Json list = Json::array();
  const size_t from = inquiry.Number("from");
  for (size_t place = 0; const auto& [rank, folded, name, side] : found) {
    if (place++ >= from && list.size() < kFoundOfPage)
      list.push_back({{"side", side}, {"name", name}});
  }
  return Json{{"found", std::move(list)},
              {"total", found.size()},
              {"whole", scan.ok()},
              {"revision", info.revision}};
}

}  // namespace biclique::cli
