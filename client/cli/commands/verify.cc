// `biclique verify`.
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/print/progress.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class VerifyCommand final : public Command {
 public:
  VerifyCommand()
      : Command(Target::kGraph, {"verify", "Recompute what a graph tracks; exit 0 if it is equal",
                                 "  biclique verify reviews --timeout 10m"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    const Progress progress("verifying");
    BICLIQUE_ASSIGN(const auto verdict, remote.client.Verify(remote.graph, remote.call));
    std::vector<std::string_view> checked;
    checked.reserve(verdict.checks.size());
    for (const client::Verdict::Check& check : verdict.checks) checked.emplace_back(check.index);
    std::vector<client::Verdict::Check> checks = verdict.checks;
    if (verdict.storage) checks.push_back(*verdict.storage);
    std::string differences;
    Record record(out, arguments.json);
    record.Number("revision", verdict.revision)
        .Bool("equal", verdict.equal)
        .Strings("checked", checked);
    for (const client::Verdict::Check& check : checks) {
      if (!check.equal) absl::StrAppend(&differences, "; ", check.index, ": ", check.detail);
      record.Bool(check.index + "_equal", check.equal)
          .String(check.index + "_detail", check.detail);
    }
    record.End();
    if (verdict.equal) return absl::OkStatus();
    return absl::DataLossError(absl::StrCat(
        "the maintained state differs from a recomputation or from the disk", differences));
  }
};

}  // namespace

std::unique_ptr<Command> MakeVerify() { return std::make_unique<VerifyCommand>(); }

}  // namespace biclique::cli
