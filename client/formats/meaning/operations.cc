#include "client/formats/meaning/operations.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/formats/text/fields.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

constexpr std::string_view kCodeNames =
    " action cdcop cdcoperation change changetype dml metadataaction mzdiff op opcode operation "
    "operationtype optype rowkind sign ";
constexpr std::string_view kWordNames =
    " actiontype cmd command event eventname eventtype kind state status type verb ";
constexpr std::string_view kFlagNames =
    " deleted deleteflag deletedflag fivetrandeleted isdelete isdeleted isremoved removed "
    "tombstone ";

constexpr std::string_view kInsertWords =
    " add added create created grant granted ins insert inserted put read snapshot upsert +i +u "
    "update_postimage ";
constexpr std::string_view kUpdateWords = " modified modify update updated ";
constexpr std::string_view kDeleteWords =
    " del delete deleted remove removed revoke revoked -d -u update_preimage ";

}  // namespace

std::optional<OperationColumn> OperationColumn::Of(const Field& field, bool chosen,
                                                   const ReadOptions& options) {
  if (!chosen && !options.op_column.empty()) return std::nullopt;
  const std::string letters = Letters(field.name);
  const auto count = [&](auto test) {
    return static_cast<size_t>(std::ranges::count_if(field.values, test));
  };
  const auto is = [](std::string_view words) {
    return [words](const std::string& value) { return IsIn(words, value); };
  };
  const bool capitals =
      count(is(" I U D ")) == field.values.size() && count(is(" I ")) > 0 && count(is(" D ")) > 0;

  OperationColumn column;
  column.name_ = field.name;
  column.chosen_ = chosen;
  column.inserts_ = options.insert_values;
  column.deletes_ = options.delete_values;
  if (IsIn(kFlagNames, letters)) {
    column.style_ = Style::kFlag;
  } else if (letters.ends_with("deletedat") || letters == "removedat") {
    column.style_ = Style::kTimestamp;
  } else if (chosen || capitals || IsIn(kCodeNames, letters)) {
    column.style_ = Style::kCodes;
  }
  // The signs of a signed network are weights.
  if (!chosen && letters == "sign" && count(is(" 1 +1 -1 ")) > 0) return std::nullopt;
  size_t known = 0;
  size_t unknown = 0;
  for (const std::string& value : field.values) {
    const Word word = column.Observe(value);
    known += word != Word::kNone && word != Word::kUnknown ? 1 : 0;
    unknown += word == Word::kUnknown ? 1 : 0;
  }
  if (options.separate_records) column.Settle(known, unknown);
  column.sampled_known_ = known > 0 || column.style_ == Style::kTimestamp;
  if (chosen) return column;
  // Such as the number of lines that a commit deleted.
  if (column.style_ == Style::kFlag && column.unknown_ && ParseNumber(*column.unknown_))
    return std::nullopt;
  const bool suggested = column.style_ != Style::kWords || IsIn(kWordNames, letters) ||
                         (known > 0 && 4 * known >= 3 * field.values.size());
  return suggested ? std::optional(column) : std::nullopt;
}

OperationColumn::Word OperationColumn::Classify(std::string_view value) const {
  if (std::ranges::count(deletes_, value) > 0) return Word::kDelete;
  if (std::ranges::count(inserts_, value) > 0) return Word::kInsert;
  if (IsAbsent(value)) return Word::kNone;
  const std::string word = absl::AsciiStrToLower(std::string(value));
  if (style_ == Style::kTimestamp)
    return word == "0" || word.starts_with("0000-") ? Word::kInsert : Word::kDelete;
  if (style_ == Style::kFlag) {
    if (IsIn(" true t yes y 1 1.0 ", word)) return Word::kDelete;
    if (IsIn(" false f no n 0 0.0 ", word)) return Word::kInsert;
  }
  if (chosen_ && inserts_.empty() && !deletes_.empty()) return Word::kInsert;
  const bool codes = style_ == Style::kCodes;
  if (IsIn(kDeleteWords, word) || (codes && IsIn(" - -1 d rm drop ", word))) return Word::kDelete;
  if (IsIn(kInsertWords, word) || (codes && IsIn(" + 1 +1 a c i r new ", word)))
    return Word::kInsert;
  return IsIn(kUpdateWords, word) || (codes && word == "u") ? Word::kUpdate : Word::kUnknown;
}

OperationColumn::Word OperationColumn::Observe(std::string_view value) {
  const Word word = Classify(value);
  if (word == Word::kUnknown && !unknown_) unknown_ = value.substr(0, 40);
  if (word == Word::kDelete && !deleting_) deleting_ = value.substr(0, 40);
  return word;
}

void OperationColumn::Settle(size_t known, size_t unknown) {
  settled_ = true;
  // Without a delete, a second common word rather shows that the column is ordinary data.
  const size_t known_per_slip = unknown == 1 ? 1 : chosen_ || deleting_ ? 3 : 20;
  const bool counts = style_ == Style::kFlag && unknown_ && ParseNumber(*unknown_);
  if (known >= known_per_slip * unknown && !counts) unknown_.reset();
  strict_ = !unknown_ && (chosen_ || deleting_ || style_ == Style::kCodes);
}

absl::Status OperationColumn::CheckAlone(Word word, std::string_view value) const {
  if (word == Word::kUnknown ? !strict_ : word != Word::kDelete || !unknown_) {
    return absl::OkStatus();
  }
  OperationColumn with_it = *this;
  with_it.Observe(value);
  with_it.chosen_ = true;
  return with_it.Check();
}

absl::Status OperationColumn::Check() const {
  if (!unknown_ || (!deleting_ && !chosen_)) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "the column \"", name_, "\" has \"", *unknown_, "\", which is no known operation",
      deleting_ ? absl::StrCat(", beside \"", *deleting_, "\"") : "",
      "; sort its values with --insert-values and --delete-values, or add --op-column none if it "
      "is ordinary data"));
}

absl::Status OperationColumn::Read(std::string_view value, std::optional<Operation>& operation,
                                   Emitter& out) {
  const Word word = settled_ ? Classify(value) : Observe(value);
  if (const absl::Status mixed = settled_ ? CheckAlone(word, value) : Check(); !mixed.ok())
    return out.Error(std::string(mixed.message()));
  if (word == Word::kNone || word == Word::kUnknown || unknown_) return absl::OkStatus();
  if (word == Word::kDelete && value != "-" && !std::exchange(noted_, true))
    out.Note(
        absl::StrCat("read \"", name_, "\" as inserts and deletes; --op-column none ignores it"));
  if (word == Word::kUpdate) out.Count(Emitter::Remark::kBareUpdate);
  // A flag that is not set leaves the choice to --delete.
  const bool unset_flag =
      word != Word::kDelete && (style_ == Style::kFlag || style_ == Style::kTimestamp);
  if (operation != Operation::kDelete && !unset_flag)
    operation = word == Word::kDelete ? Operation::kDelete : Operation::kInsert;
  return absl::OkStatus();
}

}  // namespace biclique::formats
