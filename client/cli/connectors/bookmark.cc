#include "client/cli/connectors/bookmark.h"

#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

namespace biclique::cli {

std::string FormatOffsets(const kafka::Offsets& offsets) {
  return absl::StrJoin(offsets, " ", absl::PairFormatter(":"));
}

absl::StatusOr<kafka::Offsets> ParseOffsets(const std::string& text) {
  kafka::Offsets offsets;
  for (const absl::string_view item : absl::StrSplit(text, ' ', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> words = absl::StrSplit(item, absl::MaxSplits(':', 1));
    int32_t partition = -1;
    if (!absl::SimpleAtoi(words.first, &partition) || partition < 0 ||
        !absl::SimpleAtoi(words.second, &offsets[partition]) || offsets[partition] < 0) {
      return absl::FailedPreconditionError(absl::StrCat(
          "the stored position has \"", item,
          "\" where PARTITION:OFFSET belongs; mend it with `biclique position --set`"));
    }
  }
  return offsets;
}

std::string FormatSample(std::span<const std::string> records) {
  constexpr size_t kMostBytes = size_t{64} << 10;
  std::string text;
  for (const std::string& record : records) {
    const std::string line = absl::CEscape(record) + "\n";
    if (text.size() + line.size() > kMostBytes) break;
    text += line;
  }
  return text;
}

std::vector<std::string> ParseSample(const std::string& text) {
  std::vector<std::string> records;
  for (const absl::string_view line : absl::StrSplit(text, '\n', absl::SkipEmpty())) {
    absl::CUnescape(line, &records.emplace_back());
  }
  return records;
}

std::string FormatProof(const TopicProof& proof, const std::string& offsets) {
  return absl::StrCat(kafka::HashOf("", offsets), ";", proof.last ? proof.last->Text() : "", ";",
                      FormatOffsets(proof.first_ends));
}

TopicProof ParseProof(const std::string& text, const std::string& offsets) {
  const std::vector<std::string> parts = absl::StrSplit(text, ';');
  if (parts.size() < 3 || parts[0] != absl::StrCat(kafka::HashOf("", offsets))) return {};
  return {kafka::Landmark::Parse(parts[1]), ParseOffsets(parts[2]).value_or(kafka::Offsets())};
}

}  // namespace biclique::cli
