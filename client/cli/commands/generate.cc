// `biclique generate`.
#include <unistd.h>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/generator/generator.h"
#include "client/cli/print/progress.h"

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
    return Generate(options_, out);
  }

 private:
  void Declare(Flags flags, Arguments&) override {
    const auto help = [](const char* text, auto value) {
      return absl::StrCat(text, " (default: ", value, ")");
    };
    flags.Number("--edges", help("Distinct edges in all", options_.edges), options_.edges);
    flags.Number("--seed", help("The same seed gives the same stream", options_.seed),
                 options_.seed);
    flags.Value("--exponent", "X",
                help("Of the degrees, above 2; lower is denser", options_.exponent),
                [this](const std::string& value) {
                  return absl::SimpleAtod(value, &options_.exponent) ? "" : "a number";
                });
    flags.Number("--blocks", help("Complete blocks to plant", options_.blocks), options_.blocks);
    flags.Number("--block-left", help("Left vertices of a block", options_.block_left),
                 options_.block_left, 1);
    flags.Number("--block-right", help("Right vertices of a block", options_.block_right),
                 options_.block_right, 1);
    flags.Value("--names", "STYLE", "numbers (default), or reviews for reviewers and products",
                [this](const std::string& value) {
                  options_.review_names = value == "reviews";
                  return options_.review_names || value == "numbers" ? "" : "numbers or reviews";
                });
  }

  GeneratorOptions options_;
};

}  // namespace

std::unique_ptr<Command> MakeGenerate() { return std::make_unique<GenerateCommand>(); }

}  // namespace biclique::cli
