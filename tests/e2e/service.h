// The `biclique` command with a daemon of its own.
#pragma once

#include <cstdlib>
#include <string>

#include "tests/support/cli.h"
#include "tests/support/daemon.h"

namespace biclique::test {

// A daemon that has the empty graph "g".
class Service {
 public:
  explicit Service(const Words& flags = {}, Words graph_flags = {}) : daemon(flags) {
    graph_flags.insert(graph_flags.begin(), {"create", "g"});
    ExpectFields(Call(graph_flags), R"({"graph": "g", "revision": 0})");
  }

  Words Command(Words arguments) const {
    arguments.insert(arguments.end(), {"--server", daemon.address(), "--json"});
    return CliCommand(arguments);
  }
  Outcome Call(const Words& arguments, const std::string& input = "") const {
    return RunProgram(Command(arguments), input);
  }
  void Apply(const std::string& input) const { Lines(Call({"apply", "g", "-"}, input)); }
  void ExpectStats(const char* fields) const { ExpectFields(Call({"stats", "g"}), fields); }

  Daemon daemon;
};

inline bool Prints(const Process& process, const char* text) {
  return Eventually([&] { return process.out().find(text) != std::string::npos; });
}

inline std::string DataFile(const char* name) {
  const char* folder = std::getenv("BICLIQUE_DATA_DIR");
  return std::string(folder != nullptr ? folder : BICLIQUE_DATA_DIR) + "/" + name;
}

}  // namespace biclique::test
