// `biclique health`.
#include "client/cli/commands/command.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class HealthCommand final : public Command {
 public:
  HealthCommand()
      : Command(Target::kDaemon, {"health", "Exit with 0 if the daemon is serving",
                                  "  biclique health --timeout 2s"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments, arguments.connection);
    BICLIQUE_TRY(remote.client.CheckHealth(remote.call));
    Record(out, arguments.json).Bool("serving", true).End();
    return absl::OkStatus();
  }
};

}  // namespace

std::unique_ptr<Command> MakeHealth() { return std::make_unique<HealthCommand>(); }

}  // namespace biclique::cli
