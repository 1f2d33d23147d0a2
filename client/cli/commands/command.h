// What each command of `biclique` provides.
#pragma once

#include <memory>
#include <span>

#include "client/cli/options/shared_flags.h"
#include "client/cli/print/output.h"

namespace biclique::cli {

struct Help {
  const char* name;
  const char* summary;
  const char* examples;
};

// What a command works on, which settles its first flags.
enum class Target : uint8_t {
  kNothing,
  kProcess,  // Takes the common flags.
  kDaemon,   // Also those of access.
  kGraph,    // Also GRAPH.
  kGraphOrFile,
};

class Command {
 public:
  Command(Target target, Help help) : target_(target), help_(help) {}
  virtual ~Command() = default;

  // Adds it to `program`. `arguments` must outlive the parser. Declaring the flags of all commands
  // would take longer than many runs, so only one that is among the `words` gets them.
  Flags AddTo(Flags program, Arguments& arguments, std::span<char* const> words);
  // Writes its results to `out`. Its error is the one message on standard error.
  virtual absl::Status Run(const Arguments& arguments, Output& out) = 0;

 private:
  // Adds its own flags.
  virtual void Declare(Flags /*flags*/, Arguments& /*a*/) {}

  const Target target_;
  const Help help_;
};

using CommandMaker = std::unique_ptr<Command>();

// Each is in the file of its name.
CommandMaker MakeCreate, MakeGraphs, MakeDescribe, MakeAlter, MakeDrop, MakeInspect, MakeLoad,
    MakeApply, MakeWatch, MakeDiff, MakeRings, MakeIgnore, MakeList, MakeMaximum, MakeCover,
    MakeRules, MakeShow, MakeUi, MakeCore, MakeStats, MakeVerify, MakeExport, MakeConsume,
    MakePublish, MakePosition, MakeBackup, MakeHealth, MakeReplay, MakeGenerate;

// In the order of the help.
inline constexpr CommandMaker* kCommands[] = {
    MakeCreate,   MakeGraphs,  MakeDescribe, MakeAlter,  MakeDrop,    MakeInspect,
    MakeLoad,     MakeApply,   MakeWatch,    MakeDiff,   MakeRings,   MakeIgnore,
    MakeList,     MakeMaximum, MakeCover,    MakeRules,  MakeShow,    MakeUi,
    MakeCore,     MakeStats,   MakeVerify,   MakeExport, MakeConsume, MakePublish,
    MakePosition, MakeBackup,  MakeHealth,   MakeReplay, MakeGenerate};

}  // namespace biclique::cli
