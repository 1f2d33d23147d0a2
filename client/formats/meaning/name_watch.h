// Notices names that some program has damaged on their way into the file.
#pragma once

#include <string>
#include <string_view>

namespace biclique::formats {

// Watches the names of one side.
class NameWatch {
 public:
  // A quick test, which rules out most names.
  bool Minds(std::string_view name) const {
    const size_t size = name.size();
    return (!saw_whole_ && name[0] <= '9') || name.back() == ']' || name.back() == '}' ||
           (size >= 3 && (name[size - 2] == '.' || name[size - 3] == '+'));
  }
  // A doubt with its remedy, once for each kind of damage, or else nothing.
  std::string Judge(std::string_view name);

 private:
  bool saw_whole_ = false;
  std::string as_float_;  // The first whole number that was written so.
  bool told_floats_ = false;
  bool told_rounded_ = false;
  bool told_lists_ = false;
  bool told_types_ = false;
};

}  // namespace biclique::formats
