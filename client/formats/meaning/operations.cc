#include "client/formats/meaning/operations.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

namespace {

constexpr size_t kMostPhrases = 8;

// Whether a phrase such as "Remove user" or "MemberDeleted" has one of `words`.
bool Mentions(std::string_view phrase, std::string_view words) {
  std::string word;
  for (size_t i = 0; i < phrase.size(); ++i) {
    const bool is_letter = absl::ascii_isalpha(phrase[i]);
    const bool begins =
        i > 0 && absl::ascii_isupper(phrase[i]) && absl::ascii_islower(phrase[i - 1]);
    if ((!is_letter || begins) && IsIn(words, std::exchange(word, {}))) return true;
    if (is_letter) word += absl::ascii_tolower(phrase[i]);
  }
  return IsIn(words, word);
}

bool IsStamp(std::string_view letters) {
  const std::vector<std::string> endings =
      absl::StrSplit(Words().stamp_columns, ' ', absl::SkipEmpty());
  return std::ranges::any_of(endings,
                             [&](const std::string& ending) { return letters.ends_with(ending); });
}

}  // namespace

std::optional<OperationColumn> OperationColumn::Of(const Field& field, bool chosen,
                                                   const ReadOptions& options) {
  if (!chosen && !options.op_column.empty()) return std::nullopt;
  const std::string whole = Letters(field.name);
  const bool listed = IsIn(Words().operation_columns, whole) || IsIn(Words().flag_columns, whole);
  // A nested field goes by its own name.
  const std::string letters =
      listed ? whole : Letters(field.name.substr(field.name.rfind('.') + 1));
  const auto count = [&](auto test) {
    return static_cast<size_t>(std::ranges::count_if(field.values, test));
  };
  const auto is = [](std::string_view words) {
    return [words](const std::string& value) { return IsIn(words, value); };
  };
  const bool capitals = count(is(" I U D ")) == field.values.size() && count(is(" I ")) > 0;

  OperationColumn column;
  column.name_ = field.name;
  column.flag_ = field.flag;
  column.chosen_ = chosen;
  column.inserts_ = options.insert_values;
  column.deletes_ = options.delete_values;
  column.telling_name_ = IsIn(Words().operation_columns, letters);
  if (IsIn(Words().flag_columns, letters)) {
    column.style_ = Style::kFlag;
  } else if (IsStamp(letters)) {
    column.style_ = Style::kTimestamp;
  } else if (field.name.ends_with("$operation")) {
    column.style_ = Style::kNumbers;
    column.chosen_ = true;
  } else if (chosen || column.telling_name_ || IsIn(Words().code_columns, letters)) {
    column.style_ = Style::kCodes;
  } else if (capitals) {
    column.style_ = Style::kCodes;
    // Without a D they may be data, though hardly an end that is always the same.
    constexpr size_t kFewestAlike = 10;
    const bool proven = count(is(" D ")) > 0;
    if (!proven && field.values.size() < kFewestAlike) column.style_ = Style::kWords;
    column.unproven_ = !proven && !field.leads && column.style_ == Style::kCodes;
    column.chosen_ = !proven && field.leads && column.style_ == Style::kCodes;
  }
  // The signs of a signed network are weights.
  if (!chosen && letters == "sign" && count(is(" 1 +1 -1 ")) > 0) return std::nullopt;
  size_t known = 0;
  size_t unknown = 0;
  for (const std::string& value : field.values) {
    const Word word = column.Observe(value);
    column.NotePhrase(value);
    known += word != Word::kNone && word != Word::kUnknown ? 1 : 0;
    unknown += word == Word::kUnknown ? 1 : 0;
  }
  if (options.separate_records) column.Settle(known, unknown);
  column.sampled_known_ = (known > 0 && !column.unproven_) || column.style_ == Style::kTimestamp;
  if (chosen) return column;
  // Such as the number of lines that a commit deleted.
  if (column.style_ == Style::kFlag && column.unknown_ && ParseNumber(*column.unknown_))
    return std::nullopt;
  const bool suggested = column.style_ != Style::kWords || IsIn(Words().word_columns, letters) ||
                         (known > 0 && 4 * known >= 3 * field.values.size());
  const auto mentioning = [&](const std::string& verbs) {
    return count([&](const std::string& value) { return Mentions(value, verbs); });
  };
  column.telling_name_ |= column.style_ == Style::kCodes && mentioning(Words().insert_words) > 0;
  column.only_phrases_ = !suggested;
  if (suggested) return column;
  const bool few = std::set(field.values.begin(), field.values.end()).size() <= kMostPhrases;
  const size_t phrases =
      mentioning(Words().insert_words + Words().update_words + Words().delete_words);
  return phrases > 0 && (few || 2 * phrases >= field.values.size()) ? std::optional(column)
                                                                    : std::nullopt;
}

OperationColumn::Word OperationColumn::Classify(std::string_view value) const {
  if (std::ranges::count(deletes_, value) > 0) return Word::kDelete;
  if (std::ranges::count(inserts_, value) > 0) return Word::kInsert;
  if (IsAbsent(value)) return Word::kNone;
  const std::string word = absl::AsciiStrToLower(std::string(value));
  if (style_ == Style::kTimestamp)
    return word == "0" || word.starts_with("0000-") ? Word::kInsert : Word::kDelete;
  if (style_ == Style::kFlag) {
    if (IsIn(Words().yes, word)) return Word::kDelete;
    if (IsIn(Words().no, word)) return Word::kInsert;
  }
  if (chosen_ && inserts_.empty() && !deletes_.empty()) return Word::kInsert;
  if (style_ == Style::kNumbers) {
    if (IsIn(Words().delete_numbers, word)) return Word::kDelete;
    if (IsIn(Words().insert_numbers, word)) return Word::kInsert;
  }
  const auto is = [&](const std::string& words, const std::string& codes) {
    return IsIn(words, word) || (style_ == Style::kCodes && IsIn(codes, word));
  };
  if (is(Words().delete_words, Words().delete_codes)) return Word::kDelete;
  if (is(Words().insert_words, Words().insert_codes)) return Word::kInsert;
  return is(Words().update_words, Words().update_codes) ? Word::kUpdate : Word::kUnknown;
}

OperationColumn::Word OperationColumn::Observe(std::string_view value) {
  const Word word = Classify(value);
  if (word == Word::kUnknown && !unknown_) unknown_ = value.substr(0, 40);
  if (word == Word::kDelete && !deleting_) deleting_ = value.substr(0, 40);
  return word;
}

void OperationColumn::NotePhrase(std::string_view value) {
  const auto among = [&](const auto& values) { return std::ranges::count(values, value) > 0; };
  if (phrases_.size() < kMostPhrases && !among(phrases_) && !among(inserts_) &&
      (Mentions(value, Words().delete_words) || Mentions(value, Words().delete_hints)) &&
      (only_phrases_ || Classify(value) != Word::kDelete))
    phrases_.emplace_back(value);
}

void OperationColumn::DoubtPhrases(const Emitter& out) {
  if (std::exchange(phrases_told_, phrases_.size()) == phrases_.size()) return;
  std::vector<std::string> deletes = deletes_;
  deletes.insert(deletes.end(), phrases_.begin(), phrases_.end());
  const bool listable =
      phrases_.size() < kMostPhrases && !absl::StrContains(absl::StrJoin(phrases_, ""), ',');
  out.Doubt(absl::StrCat("read ", Quoted(phrases_.back()), " in ", Quoted(name_),
                         " as an insert; if it is a delete, ",
                         listable ? "add --op-column " + ForShell(flag_) + " --delete-values " +
                                        ForShell(absl::StrJoin(deletes, ","))
                                  : "rewrite that column with the words add and remove"));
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
  if (unproven_ || only_phrases_ || !unknown_ || (!deleting_ && !chosen_)) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "the column \"", name_, "\" has \"", *unknown_, "\", which is no known operation",
      deleting_ ? absl::StrCat(", beside \"", *deleting_, "\"") : "",
      "; sort its values with --insert-values and --delete-values, or add --op-column none if it "
      "is ordinary data"));
}

absl::Status OperationColumn::Read(std::string_view value, std::optional<Operation>& operation,
                                   Emitter& out) {
  NotePhrase(value);
  DoubtPhrases(out);
  if (only_phrases_) return absl::OkStatus();
  if (unproven_) {
    // Any other value shows that the column is data.
    if (!settled_ && !IsAbsent(value) && !IsIn(" I U D ", value)) unknown_ = value.substr(0, 40);
    if (unknown_ || value != "D") return absl::OkStatus();
    return out.Error(
        absl::StrCat("\"", name_,
                     "\" has its first D after many rows of I, so it may hold operations; "
                     "name it with --op-column, or add --op-column none if it is ordinary data"));
  }
  const Word word = settled_ ? Classify(value) : Observe(value);
  if (const absl::Status mixed = settled_ ? CheckAlone(word, value) : Check(); !mixed.ok())
    return out.Error(std::string(mixed.message()));
  if (unknown_ && telling_name_ && phrases_.empty() && !std::exchange(noted_, true)) {
    out.Doubt(absl::StrCat("read every row as an insert, since \"", name_,
                           "\" has the unknown operation \"", *unknown_,
                           "\"; if some rows are deletes, set --op-column and --delete-values"));
  }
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

bool MayHoldOperations(const std::string& nested_path) {
  const size_t point = nested_path.rfind('.');
  const std::string own = Letters(nested_path.substr(point + 1));
  if (IsIn(Words().operation_columns, own)) return true;
  return IsIn(Words().wrappers, Letters(nested_path.substr(0, point))) &&
         (IsIn(Words().code_columns, own) || IsIn(Words().word_columns, own) ||
          IsIn(Words().flag_columns, own));
}

}  // namespace biclique::formats
