#include "client/formats/text/vocabulary.h"

#include <algorithm>

namespace biclique::formats {

std::string Vocabulary::Section(std::string_view name) {
  std::string words = " ";
  bool inside = false;
  for (std::string_view rest = WordsText(); !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    if (line.starts_with('[')) {
      inside = line.substr(1, line.size() - 2) == name;
    } else if (inside && !line.empty() && line[0] != '#') {
      words.append(line).append(" ");
    }
  }
  return words;
}

const Vocabulary& Words() {
  static const auto* const kWords = new Vocabulary();
  return *kWords;
}

bool IsIn(std::string_view words, std::string_view word) {
  if (word.empty() || word.find(' ') != std::string_view::npos) return false;
  for (size_t at = words.find(word); at != std::string_view::npos; at = words.find(word, at + 1)) {
    if (words[at - 1] == ' ' && words[at + word.size()] == ' ') return true;
  }
  return false;
}

}  // namespace biclique::formats
