// `biclique backup`.
#include "client/cli/commands/command.h"
#include "client/cli/print/progress.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class BackupCommand final : public Command {
 public:
  BackupCommand()
      : Command(Target::kDaemon,
                {"backup", "Have the daemon copy all graphs into its backup folder",
                 "  biclique backup nightly"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    const Progress progress("backing up");
    BICLIQUE_ASSIGN(const auto backup, remote.client.Backup(name_, remote.call));
    Record(out, arguments.json).String("path", backup.path).Number("bytes", backup.bytes).End();
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments&) override {
    flags.Text("NAME", "", "Of the new folder (default: the time)", name_);
  }

  std::string name_;
};

}  // namespace

std::unique_ptr<Command> MakeBackup() { return std::make_unique<BackupCommand>(); }

}  // namespace biclique::cli
