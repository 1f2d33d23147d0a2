// `biclique ignore`.
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/source/remote.h"
#include "client/refusal.h"

namespace biclique::cli {
namespace {

class IgnoreCommand final : public Command {
 public:
  IgnoreCommand()
      : Command(Target::kGraph,
                {"ignore", "Show or change the vertices that rings leave out",
                 "  biclique ignore payments exchanges.txt\n"
                 "  echo shop-tester | biclique ignore reviews - --side left --remove\n"
                 "  biclique ignore payments"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    BICLIQUE_ASSIGN(const auto info, remote.client.DescribeGraph(remote.graph, remote.call));
    const bool general = info.options.kind == Kind::kGeneral;
    BICLIQUE_ASSIGN(const std::optional<Side> only, SideOf(info.options));
    std::vector<size_t> lines;
    BICLIQUE_ASSIGN(auto names, ReadNames(file_, &lines));
    std::vector<client::IgnoreUpdate> updates;
    updates.reserve(names.size());
    for (std::string& name : names) updates.push_back({std::move(name), only, remove_});
    BICLIQUE_TRY(WithLine(remote.client.Ignore(remote.graph, updates, remote.call), lines));
    BICLIQUE_ASSIGN(const auto ignored, remote.client.GetIgnored(remote.graph, remote.call));
    if (file_) {
      Record(out, arguments.json)
          .Number("names", updates.size())
          .Number("ignored", Distinct(ignored, std::nullopt).size())
          .End();
    } else if (arguments.json) {
      for (const Side side : kSides) {
        if (only.value_or(side) != side) continue;
        for (const std::string& name : ignored[side]) {
          Record record(out, true);
          if (!general) record.String("side", side == Side::kLeft ? "left" : "right");
          record.String("name", name).End();
        }
      }
    } else {
      for (const std::string& name : Distinct(ignored, only)) out.Text(Printable(name)).Text("\n");
    }
    return out.status();
  }

 private:
  void Declare(Flags flags, Arguments&) override {
    flags.Text("NAMES", "", "A file with one name a line, or - (default: print the list)", file_);
    flags.Text("--side", "SIDE", "Only on this side: left or right (default: both)", side_);
    flags.Switch("--remove", "Take the names off the list", remove_);
    flags.Needs("--remove", "NAMES");
  }

  static absl::Status WithLine(const absl::Status& status, std::span<const size_t> lines) {
    const auto [number, rest] = client::SplitUpdateNumber(status);
    if (number == 0 || number > lines.size()) return status;
    return {status.code(), absl::StrCat("line ", lines[number - 1], ": ", rest)};
  }

  absl::StatusOr<std::optional<Side>> SideOf(const GraphOptions& graph) const {
    if (!side_) return std::nullopt;
    for (const GraphOptions& words : {GraphOptions(), graph}) {
      for (const Side side : kSides) {
        if (words.NameOf(side) == *side_) return graph.kind == Kind::kGeneral ? Side::kLeft : side;
      }
    }
    return absl::InvalidArgumentError(
        "--side takes left, right, or the name of one of the graph's sides");
  }

  static std::vector<std::string> Distinct(const BySide<std::vector<std::string>>& names,
                                           std::optional<Side> only) {
    if (only) return names[*only];
    std::vector<std::string> both;
    std::ranges::set_union(names.left(), names.right(), std::back_inserter(both));
    return both;
  }

  std::optional<std::string> file_;
  std::optional<std::string> side_;
  bool remove_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeIgnore() { return std::make_unique<IgnoreCommand>(); }

}  // namespace biclique::cli
