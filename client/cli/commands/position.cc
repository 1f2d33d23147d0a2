// `biclique position`.
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class PositionCommand final : public Command {
 public:
  PositionCommand()
      : Command(Target::kGraph, {"position", "Show or set how far a writer has got in its source",
                                 "  biclique position reviews\n"
                                 "  biclique position reviews kafka/edges --set '0:1200 1:980'"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    if (value_) {
      const client::BatchOptions move = {.positions = {{name_, *value_}}};
      BICLIQUE_ASSIGN(const auto result, remote.client.Apply(remote.graph, {}, move, remote.call));
      Print(name_, *value_, result.revision, arguments.json, out);
      return absl::OkStatus();
    }
    BICLIQUE_ASSIGN(const auto positions, remote.client.GetPositions(remote.graph, remote.call));
    if (!name_.empty() && !positions.values.contains(name_)) {
      return absl::NotFoundError(
          absl::StrCat("the graph has no position \"", name_, "\"; leave the name out to see all"));
    }
    for (const auto& [name, value] : positions.values) {
      if (name_.empty() || name == name_)
        Print(name, value, positions.revision, arguments.json, out);
    }
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments&) override {
    flags.Text("NAME", "", "The position (default: all)", name_);
    flags.Text("--set", "VALUE", "Store this, as one revision; '' deletes the position", value_);
    flags.Needs("--set", "NAME");
  }

  void Print(const std::string& name, const std::string& value, uint64_t revision, bool json,
             Output& out) const {
    constexpr size_t kLongestInList = 200;
    if (json) {
      Record(out, true)
          .Number("revision", revision)
          .String("name", name)
          .String("value", value)
          .End();
    } else if (name_.empty() && value.size() > kLongestInList) {
      out.Name(name).Text("  (").Number(value.size()).Text(" bytes)\n");
    } else {
      out.Name(name).Text("  ").Text(Printable(value)).Text("\n");
    }
  }

  std::string name_;
  std::optional<std::string> value_;
};

}  // namespace

std::unique_ptr<Command> MakePosition() { return std::make_unique<PositionCommand>(); }

}  // namespace biclique::cli
