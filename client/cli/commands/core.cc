// `biclique core`.
#include "client/cli/commands/command.h"
#include "client/cli/print/core_printer.h"
#include "client/cli/source/graph_source.h"

namespace biclique::cli {
namespace {

class CoreCommand final : public Command {
 public:
  CoreCommand()
      : Command(Target::kGraphOrFile,
                {"core", "List an (alpha, beta)-core, or show which cores a vertex is in",
                 "  biclique core reviews --alpha 5 --beta 10\n"
                 "  biclique core reviews --left alice\n"
                 "  biclique core --file edges.tsv --alpha 2 --beta 2 --count"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const size_t vertices = arguments.query.left.size() + arguments.query.right.size();
    if (vertices > 1 || (vertices == 0 && (bounds_.alpha == 0 || bounds_.beta == 0))) {
      return absl::InvalidArgumentError(
          "core needs both --alpha and --beta, or one vertex as --left NAME or --right NAME");
    }
    BICLIQUE_ASSIGN(const auto source, OpenSource("core", arguments, out));
    BICLIQUE_ASSIGN(const auto graph, source->Options());
    CorePrinter printer(out, arguments.json, arguments.csv, graph.value);
    if (vertices == 1) {
      const bool left = !arguments.query.left.empty();
      const auto numbers =
          source->CoreNumbers(left ? Side::kLeft : Side::kRight,
                              (left ? arguments.query.left : arguments.query.right)[0]);
      if (numbers.ok()) printer.Numbers(numbers->value, numbers->revision);
      return numbers.status();
    }
    const auto print = [&](Side side, std::string_view name) {
      printer.Member(side, name);
      return out.status();
    };
    const client::VertexCallback visit = print;
    BICLIQUE_ASSIGN(const auto core, source->Core(bounds_, count_ ? nullptr : &visit));
    count_ ? printer.Count(core.value.left(), core.value.right(), core.revision)
           : printer.End(core.revision);
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    flags.Number("--alpha", "Neighbours that each left vertex has at least", bounds_.alpha, 1);
    flags.Number("--beta", "Neighbours that each right vertex has at least", bounds_.beta, 1);
    flags.Switch("--count", "Print only the size of each side", count_);
    VertexFlags(flags, a, "Show the core numbers of", "");
    for (const char* name : {"--alpha", "--beta", "--count"}) {
      flags.Excludes("--left", name);
      flags.Excludes("--right", name);
    }
    for (const char* name : {"--min-left", "--min-right", "--min-size"})
      flags.Needs(name, "--file");
    CsvFlag(flags, a);
    for (const char* name : {"--count", "--left", "--right"}) flags.Excludes("--csv", name);
  }

  CoreBounds bounds_ = {0, 0};  // Zero where the flag is absent.
  bool count_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeCore() { return std::make_unique<CoreCommand>(); }

}  // namespace biclique::cli
