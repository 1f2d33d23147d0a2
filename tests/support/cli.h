// Runs the real `biclique` command in tests.
#pragma once

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <sstream>
#include <string>
#include <vector>

#include "tests/support/oracle.h"
#include "tests/support/process.h"

namespace biclique::test {

using Json = nlohmann::json;
using Words = std::vector<std::string>;

inline Words CliCommand(Words arguments) {
  arguments.insert(arguments.begin(), BICLIQUE_PROGRAM);
  return arguments;
}

inline Outcome Cli(const Words& arguments, const std::string& input = "") {
  return RunProgram(CliCommand(arguments), input);
}

// The JSON lines of a command that must have succeeded.
inline std::vector<Json> Lines(const Outcome& outcome) {
  EXPECT_EQ(outcome.code, 0) << outcome.err;
  std::vector<Json> lines;
  std::istringstream text(outcome.out);
  for (std::string line; std::getline(text, line);) lines.push_back(Json::parse(line));
  return lines;
}

// Expects one line that has all of `fields`, which is a JSON object.
inline void ExpectFields(const Outcome& outcome, const char* fields) {
  const std::vector<Json> lines = Lines(outcome);
  ASSERT_EQ(lines.size(), 1U) << outcome.out;
  const Json expected = Json::parse(fields);
  for (const auto& field : expected.items()) {
    EXPECT_EQ(lines[0].value(field.key(), Json()), field.value()) << field.key();
  }
}

// Expects no results, and one line on standard error that has all of `parts`.
inline void ExpectFailure(const Outcome& outcome, const Words& parts) {
  EXPECT_THAT(outcome.code, testing::AnyOf(1, 2));
  EXPECT_EQ(outcome.out, "");
  EXPECT_EQ(outcome.err.find('\n'), outcome.err.size() - 1) << outcome.err;
  for (const std::string& part : parts) EXPECT_THAT(outcome.err, testing::HasSubstr(part));
}

inline oracle::Group GroupOf(const Json& line) {
  if (line.contains("vertices")) return {line.at("vertices").get<oracle::Names>(), {}};
  return {line.at("left").get<oracle::Names>(), line.at("right").get<oracle::Names>()};
}

inline oracle::Groups GroupsOf(const Outcome& outcome) {
  oracle::Groups groups;
  for (const Json& line : Lines(outcome)) EXPECT_TRUE(groups.insert(GroupOf(line)).second) << line;
  return groups;
}

// A complete block without its diagonal, which has 2^n - 2 maximal bicliques.
inline std::string Crown(int n) {
  std::string text;
  for (int i = 0; i < n * n; ++i) {
    if (i / n != i % n) text += std::to_string(i / n) + " " + std::to_string(i % n) + "\n";
  }
  return text;
}

}  // namespace biclique::test
