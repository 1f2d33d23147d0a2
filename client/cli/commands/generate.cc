// `biclique generate`.
#include <fcntl.h>
#include <unistd.h>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/generator/generator.h"
#include "client/cli/print/progress.h"
#include "core/duration.h"

namespace biclique::cli {
namespace {

class GenerateCommand final : public Command {
 public:
  GenerateCommand()
      : Command(Target::kNothing,
                {"generate", "Print a seeded power-law graph with planted blocks, as TSV",
                 "  biclique generate --edges 1000000 --seed 7 > edges.tsv\n"
                 "  biclique generate --names reviews | biclique apply reviews -"}) {}

  absl::Status Run(const Arguments&, Output& out) override {
    const Progress progress("generating", "", isatty(STDOUT_FILENO) == 0);
    if (truth_.empty()) return Generate(options_, out, nullptr);
    const int fd = open(truth_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (fd < 0) return absl::ErrnoToStatus(errno, "cannot write the --truth " + truth_);
    Output truth(fd);
    absl::Status status = Generate(options_, out, &truth);
    close(fd);
    return status;
  }

 private:
  void Declare(Flags flags, Arguments&) override {
    const auto help = [](const char* text, auto value) {
      return absl::StrCat(text, " (default: ", value, ")");
    };
    flags.Number("--edges", help("Distinct edges in all", options_.edges), options_.edges);
    flags.Number("--seed", help("The same seed gives the same stream", options_.seed),
                 options_.seed);
    flags.Real("--exponent", help("Of the degrees, above 2; lower is denser", options_.exponent),
               options_.exponent);
    flags.Number("--blocks", help("Blocks to plant", options_.blocks), options_.blocks);
    flags.Number("--block-left", help("Left vertices of a block", options_.block_left),
                 options_.block_left, 1);
    flags.Number("--block-right", help("Right vertices of a block", options_.block_right),
                 options_.block_right, 1);
    flags.Real("--block-density", "The share of a block's edges that are there (default: 1)",
               options_.block_density);
    flags.Choice<Camouflage>(
        "--camouflage", "KIND",
        "none (default); or random or biased, for as many edges outside a block as inside",
        options_.camouflage,
        {{"none", Camouflage::kNone},
         {"random", Camouflage::kRandom},
         {"biased", Camouflage::kBiased}});
    const auto duration = [&](const char* name, const char* text, Time& target) {
      flags.Value(name, "DURATION", text, [&target](const std::string& value) {
        target = ParseDuration(value).value_or(0);
        return target >= kSecond ? "" : "a duration of at least a second, such as 5m or 90d";
      });
    };
    duration("--time-span", "Give each edge a time, within a period of this length",
             options_.time_span);
    duration("--block-spread", "A block's edges to each target come within this time",
             options_.block_spread);
    flags.Needs("--block-spread", "--time-span");
    flags.Text("--truth", "FILE", "Gets the members of each block, as JSON lines", truth_);
    flags.Choice<bool>("--names", "STYLE",
                       "numbers (default), or reviews for reviewers and products",
                       options_.review_names, {{"numbers", false}, {"reviews", true}});
  }

  GeneratorOptions options_;
  std::string truth_;
};

}  // namespace

std::unique_ptr<Command> MakeGenerate() { return std::make_unique<GenerateCommand>(); }

}  // namespace biclique::cli
