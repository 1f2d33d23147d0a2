#include "client/cli/options/flags.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <span>
#include <sstream>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace biclique::cli {
namespace {

// Leaves out the flags that each excludes, since a clash gets an error that names both.
class HelpFormat final : public CLI::Formatter {
  std::string make_option_opts(const CLI::Option* option) const override {
    const std::string text = Formatter::make_option_opts(option);
    return text.substr(0, text.find(" Excludes:"));
  }
};

size_t EditDistance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

std::string Unknown(const char* what, const std::string& word,
                    const std::vector<std::string>& known) {
  const auto distance = [&](const std::string& name) {
    return std::pair(!name.starts_with(word), EditDistance(word, name));
  };
  return absl::StrCat("unknown ", what, " ", word, "; the nearest is ",
                      std::ranges::min(known, {}, distance));
}

// CLI11 takes the value of an unknown flag for a positional, and then complains about that one.
std::optional<std::string> FindUnknownWord(const CLI::App& program, std::span<char*> words) {
  const CLI::App* command = &program;
  for (size_t i = 0; i < words.size() && std::string_view(words[i]) != "--"; ++i) {
    const std::string word = words[i];
    std::vector<std::string> known;
    if (word.size() > 1 && word.front() == '-') {
      const std::string name = word.substr(0, word.find('='));
      if (const CLI::Option* option = command->get_option_no_throw(name)) {
        if (name == word && option->get_items_expected_min() > 0) ++i;
        continue;
      }
      for (const CLI::Option* option : command->get_options()) {
        for (const std::string& other : option->get_lnames()) known.push_back("--" + other);
      }
      return Unknown("flag", name, known);
    }
    if (command != &program) continue;
    for (const CLI::App* other : program.get_subcommands(nullptr)) {
      known.push_back(other->get_name());
      if (known.back() == word) command = other;
    }
    if (command == &program) return Unknown("command", word, known);
  }
  return std::nullopt;
}

}  // namespace

Flags Flags::Command(const char* name, const char* summary, const char* examples) {
  return Flags(app_->add_subcommand(name, summary)->footer(absl::StrCat("Examples:\n", examples)));
}

void Flags::OnChosen(std::function<void()> chosen) { app_->callback(std::move(chosen)); }

void Flags::Value(const char* name, const char* placeholder, const std::string& help, Setter set) {
  const CLI::callback_t take = [name = std::string(name),
                                set = std::move(set)](const CLI::results_t& values) {
    for (const std::string& value : values) {
      if (const std::string expected = set(value); !expected.empty()) {
        throw CLI::ValidationError(
            absl::StrCat(name, " takes ", expected, ", not \"", value, "\""));
      }
    }
    return true;
  };
  app_->add_option(name, take, help)->type_name(placeholder);
}

void Flags::Repeated(const char* name, const char* placeholder, const std::string& help,
                     Setter set) {
  Value(name, placeholder, help, std::move(set));
  app_->get_option(name)->take_all();
}

void Flags::Repeated(const char* name, const char* placeholder, const std::string& help,
                     std::vector<std::string>& list) {
  Repeated(name, placeholder, help, [&list](const std::string& value) {
    list.push_back(value);
    return "";
  });
}

void Flags::TakesSeveral(const char* name) {
  app_->get_option(name)->expected(1, -1)->allow_extra_args();
}

void Flags::Switch(const char* name, const char* help, std::function<void()> set) {
  app_->add_flag_callback(name, std::move(set), help);
}

void Flags::Whole(const char* name, const std::string& help, uint64_t min, uint64_t max,
                  std::function<void(uint64_t)> set) {
  Value(name, "N", help, [min, max, set = std::move(set)](const std::string& value) {
    uint64_t number = 0;
    if (!absl::SimpleAtoi(value, &number) || number < min) {
      return absl::StrCat("a whole number of at least ", min);
    }
    if (number > max) return absl::StrCat("a number of at most ", max);
    set(number);
    return std::string();
  });
}

void Flags::Real(const char* name, const std::string& help, double& target) {
  Value(name, "X", help, [&target](const std::string& value) {
    return absl::SimpleAtod(value, &target) && std::isfinite(target) ? "" : "a number";
  });
}

void Flags::Require(const char* name) { app_->get_option(name)->required(); }

void Flags::Needs(const char* name, const char* other) {
  app_->get_option(name)->needs(app_->get_option(other));
}

void Flags::Excludes(const char* name, const char* other) {
  app_->get_option(name)->excludes(app_->get_option(other));
}

Parser::Parser(const char* program, const char* summary, const char* footer, const char* version)
    : app_(std::make_unique<CLI::App>(summary, program)) {
  app_->formatter(std::make_shared<HelpFormat>());
  app_->footer(footer)->require_subcommand(0, 1);
  app_->set_version_flag("--version", absl::StrCat(program, " ", version));
}

Parser::~Parser() = default;

absl::StatusOr<std::string> Parser::Parse(int argc, char** argv) {
  std::string problem = "no command given";
  try {
    app_->parse(argc, argv);
    if (!app_->get_subcommands().empty()) return std::string();
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app_->exit(request, text, text);
    return text.str();
  } catch (const CLI::ParseError& error) {
    problem = FindUnknownWord(*app_, std::span(argv, argc).subspan(1)).value_or(error.what());
  }
  std::string command = app_->get_name();
  for (const CLI::App* chosen : app_->get_subcommands()) command += " " + chosen->get_name();
  return absl::InvalidArgumentError(absl::StrCat(problem, "; see `", command, " --help`"));
}

}  // namespace biclique::cli
