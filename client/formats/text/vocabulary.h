// The lists of words.txt, which the Python package has too.
#pragma once

#include <string>
#include <string_view>

namespace biclique::formats {

// The whole file. The build makes its definition.
std::string_view WordsText();

// The words of each list are set off by spaces, at both ends too.
struct Vocabulary {
  static std::string Section(std::string_view name);

  std::string things = Section("things");
  std::string nouns = Section("nouns");
  std::string times = Section("times");
  std::string precise_times = Section("precise_times");
  std::string measures = Section("measures");
  std::string pairs = Section("pairs");
  std::string indexes = Section("indexes");
  std::string keys = Section("keys");
  std::string rows = Section("rows");
  std::string rows_or_parts = Section("rows_or_parts");
  std::string totals = Section("totals");
  std::string operation_columns = Section("operation_columns");
  std::string code_columns = Section("code_columns");
  std::string word_columns = Section("word_columns");
  std::string flag_columns = Section("flag_columns");
  std::string stamp_columns = Section("stamp_columns");
  std::string wrappers = Section("wrappers");
  std::string insert_words = Section("insert_words");
  std::string update_words = Section("update_words");
  std::string delete_words = Section("delete_words");
  std::string delete_hints = Section("delete_hints");
  std::string insert_codes = Section("insert_codes");
  std::string update_codes = Section("update_codes");
  std::string delete_codes = Section("delete_codes");
  std::string insert_numbers = Section("insert_numbers");
  std::string delete_numbers = Section("delete_numbers");
  std::string yes = Section("yes");
  std::string no = Section("no");
  std::string absent = Section("absent");
};

const Vocabulary& Words();

// `words` are set off in that way.
bool IsIn(std::string_view words, std::string_view word);

}  // namespace biclique::formats
