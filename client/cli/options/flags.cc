#include "client/cli/options/flags.h"

#include <CLI/CLI.hpp>
#include <cmath>
#include <sstream>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace biclique::cli {

Flags Flags::Command(const char* name, const char* summary, const char* examples) {
  return Flags(app_->add_subcommand(name, summary)->footer(absl::StrCat("Examples:\n", examples)));
}

void Flags::OnChosen(std::function<void()> chosen) { app_->callback(std::move(chosen)); }

void Flags::Value(const char* name, const char* placeholder, const std::string& help, Setter set) {
  const CLI::callback_t take = [name, set = std::move(set)](const CLI::results_t& values) {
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
    problem = error.what();
  }
  std::string command = app_->get_name();
  for (const CLI::App* chosen : app_->get_subcommands()) command += " " + chosen->get_name();
  return absl::InvalidArgumentError(absl::StrCat(problem, "; see `", command, " --help`"));
}

}  // namespace biclique::cli
