// Declares commands and their flags, and keeps CLI11 out of every other file.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace CLI {
class App;
}  // namespace CLI

namespace biclique::cli {

// The flags of the program or of one command. A handle that is valid while its Parser is.
class Flags {
 public:
  static constexpr uint64_t kAny = std::numeric_limits<uint64_t>::max();

  // Takes one value. Returns what it expected if the value is bad, else nothing.
  using Setter = std::function<std::string(const std::string& value)>;

  explicit Flags(CLI::App* app) : app_(app) {}

  Flags Command(const char* name, const char* summary, const char* examples);
  // Runs once the command line has been parsed, if it named this command.
  void OnChosen(std::function<void()> chosen);

  // A name without dashes is a positional argument.
  void Value(const char* name, const char* placeholder, const std::string& help, Setter set);
  void Repeated(const char* name, const char* placeholder, const std::string& help, Setter set);
  void Repeated(const char* name, const char* placeholder, const std::string& help,
                std::vector<std::string>& list);
  void Switch(const char* name, const char* help, std::function<void()> set);
  void Switch(const char* name, const char* help, bool& target) {
    Switch(name, help, [&target] { target = true; });
  }

  // Takes one of the `words`, and sets `target` to the value that goes with it.
  template <typename Chosen>
  void Choice(const char* name, const char* placeholder, const char* help, auto& target,
              const std::vector<std::pair<const char*, Chosen>>& words) {
    Value(name, placeholder, help, [&target, words](const std::string& given) {
      std::string expected;
      for (const auto& [word, chosen] : words) {
        if (word == given) {
          target = chosen;
          return std::string();
        }
        expected.append(expected.empty()             ? ""
                        : word == words.back().first ? " or "
                                                     : ", ")
            .append(word);
      }
      return expected;
    });
  }

  template <typename Target>
  void Text(const char* name, const char* placeholder, const std::string& help, Target& target) {
    Value(name, placeholder, help, [&target](const std::string& value) {
      target = value;
      return std::string();
    });
  }

  // A decimal whole number from `min` to `max`.
  template <typename Target>
  void Number(const char* name, const std::string& help, Target& target, uint64_t min = 0,
              uint64_t max = std::numeric_limits<Target>::max()) {
    Whole(name, help, min, max, [&target](uint64_t value) { target = static_cast<Target>(value); });
  }
  void Whole(const char* name, const std::string& help, uint64_t min, uint64_t max,
             std::function<void(uint64_t)> set);

  // A finite number.
  void Real(const char* name, const std::string& help, double& target);

  // The rest refer to flags that have been declared. TakesSeveral lets a repeated flag take several
  // values at once.
  void TakesSeveral(const char* name);
  void Require(const char* name);
  void Needs(const char* name, const char* other);
  void Excludes(const char* name, const char* other);

 private:
  CLI::App* app_;
};

class Parser {
 public:
  Parser(const char* program, const char* summary, const char* footer, const char* version);
  ~Parser();

  Flags flags() { return Flags(app_.get()); }
  // Returns the text to print if help or the version was asked for, else an empty one.
  absl::StatusOr<std::string> Parse(int argc, char** argv);

 private:
  std::unique_ptr<CLI::App> app_;
};

}  // namespace biclique::cli
