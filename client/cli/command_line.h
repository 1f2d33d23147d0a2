// The grammar of the `biclique` command.
#pragma once

#include "client/cli/commands.h"
#include "client/cli/flags.h"

namespace biclique::cli {

// Declares every command on `program`. Parsing then fills in `arguments` and `chosen`.
void DeclareCommands(Flags program, Arguments& arguments, Command& chosen);

}  // namespace biclique::cli
