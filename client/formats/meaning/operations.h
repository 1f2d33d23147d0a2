// Columns that say whether a row inserts or deletes its edge.
#pragma once

#include "client/formats/emitter.h"
#include "client/formats/meaning/words.h"

namespace biclique::formats {

// A column that may hold operations. Its values decide: it is ordinary data while none is a word
// for a delete, and an error once it has both such words and unknown ones. Among separate records
// the sample alone decides, and only the row that does not fit it is an error.
class OperationColumn {
 public:
  // Nothing unless the name, the values or the options suggest operations. `chosen` says that it
  // is the options' column.
  static std::optional<OperationColumn> Of(const Field& field, bool chosen,
                                           const ReadOptions& options);

  const std::string& name() const { return name_; }
  // Whether the values in the sample are operations, and not data.
  bool holds_operations() const { return sampled_known_ && !unknown_ && !only_phrases_; }
  // An error if the sample already mixes the words.
  absl::Status Check() const;
  // Raises a doubt if there are new values such as "Remove user", which are read as inserts.
  void DoubtPhrases(const Emitter& out);
  // Overwrites `operation` if `value` names one, unless another column has said delete.
  absl::Status Read(std::string_view value, std::optional<Operation>& operation, Emitter& out);

 private:
  enum class Style : uint8_t {
    kCodes,  // Words, letters or signs.
    kWords,
    kNumbers,    // Those of SQL Server.
    kFlag,       // True for a delete.
    kTimestamp,  // Present for a delete.
  };
  enum class Word : uint8_t { kNone, kInsert, kUpdate, kDelete, kUnknown };

  Word Classify(std::string_view value) const;
  Word Observe(std::string_view value);
  void NotePhrase(std::string_view value);
  void Settle(size_t known, size_t unknown);
  absl::Status CheckAlone(Word word, std::string_view value) const;

  std::string name_;
  std::string flag_;
  std::vector<std::string> phrases_;
  size_t phrases_told_ = 0;
  bool only_phrases_ = false;  // Nothing else suggests operations, so it changes no row.
  Style style_ = Style::kWords;
  bool chosen_ = false;
  bool telling_name_ = false;
  bool unproven_ = false;  // The sample has only I and U, so it was taken for data.
  std::vector<std::string> inserts_;
  std::vector<std::string> deletes_;
  bool sampled_known_ = false;
  bool noted_ = false;
  bool settled_ = false;
  bool strict_ = false;  // It is settled that an unknown word is an error.
  std::optional<std::string> unknown_;
  std::optional<std::string> deleting_;
};

// Whether a field inside a nested object may say what happens to its record.
bool MayHoldOperations(const std::string& nested_path);

}  // namespace biclique::formats
