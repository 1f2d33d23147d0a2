#include "client/cli/commands/command.h"

#include <algorithm>

namespace biclique::cli {

Flags Command::AddTo(Flags program, Arguments& arguments, std::span<char* const> words) {
  Flags flags = program.Command(help_.name, help_.summary, help_.examples);
  if (std::ranges::count(words, std::string_view(help_.name)) == 0) return flags;
  if (target_ >= Target::kProcess) CommonFlags(flags, arguments);
  if (target_ >= Target::kDaemon) AccessFlags(flags, arguments.connection);
  if (target_ == Target::kGraph) {
    flags.Text("GRAPH", "", "The name of the graph", arguments.graph);
    flags.Require("GRAPH");
  }
  if (target_ == Target::kGraphOrFile) GraphOrFileArguments(flags, arguments);
  Declare(flags, arguments);
  return flags;
}

}  // namespace biclique::cli
