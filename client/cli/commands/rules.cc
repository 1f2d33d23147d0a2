// `biclique rules`.
#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/str_format.h"
#include "client/cli/commands/command.h"
#include "client/cli/print/csv.h"
#include "client/cli/source/graph_source.h"

namespace biclique::cli {
namespace {

// With the fewest digits that give it back.
Output& Exactly(double number, Output& out) {
  std::array<char, 32> text;
  return out.Text({text.data(), std::to_chars(text.data(), text.data() + text.size(), number).ptr});
}

void PrintRuleJson(const Rule& rule, Output& out) {
  out.Text(R"({"antecedent":[)");
  for (size_t i = 0; i < rule.antecedent.size(); ++i)
    out.Text(i > 0 ? "," : "").Quoted(rule.antecedent[i]);
  out.Text(R"(],"consequent":)").Quoted(rule.consequent).Text(R"(,"count":)").Number(rule.count);
  Exactly(rule.support(), out.Text(R"(,"support":)"));
  Exactly(rule.confidence(), out.Text(R"(,"confidence":)"));
  Exactly(rule.lift(), out.Text(R"(,"lift":)")).Text("}\n");
}

void PrintRuleCsv(const Rule& rule, Output& out) {
  std::string antecedent;
  for (const std::string_view name : rule.antecedent)
    antecedent.append(antecedent.empty() ? "" : " + ").append(name);
  CsvText(antecedent, out).Text(",");
  CsvText(rule.consequent, out).Text(",").Number(rule.count);
  for (const double figure : {rule.support(), rule.confidence(), rule.lift()})
    Exactly(figure, out.Text(","));
  out.Text("\n");
}

void PrintRuleText(const Rule& rule, Output& out) {
  for (const std::string_view name : rule.antecedent) out.Name(name).Text(" ");
  out.Text("=> ").Name(rule.consequent);
  out.Text(absl::StrFormat("  (%d %s, confidence %.2g, lift %.2f)\n", rule.count,
                           rule.count == 1 ? "basket" : "baskets", rule.confidence(), rule.lift()));
}

class RulesCommand final : public Command {
 public:
  RulesCommand()
      : Command(Target::kGraphOrFile,
                {"rules", "Find association rules, with the baskets on the left",
                 "  biclique rules --file groceries.csv --min-support 0.006 --min-confidence 0.25\n"
                 "  biclique rules baskets --min-support 100 --top 20 --non-redundant\n"
                 "  biclique rules baskets --given tea jam --top 5"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const GraphOptions& options = arguments.options;
    if (options.min_left + options.min_right + options.min_size != 0)
      return absl::InvalidArgumentError(
          "rules take --min-support and --max-items, not minimum sizes");
    if (query_.min_support == 0 && query_.given.empty())
      return absl::InvalidArgumentError(
          "give a --min-support above 0, such as 0.01 or 100, or --given items");
    if (std::isnan(confidence_) && query_.top == 0 && query_.given.empty())
      return absl::InvalidArgumentError(
          "give a --min-confidence, such as 0.5, or ask for the --top N");
    query_.min_confidence = std::isnan(confidence_) ? 0 : confidence_;
    BICLIQUE_ASSIGN(const auto source, OpenSource("rules", arguments, out));
    bool begun = false;
    const auto begin = [&] {
      if (arguments.csv && !std::exchange(begun, true))
        BeginCsv("antecedent,consequent,count,support,confidence,lift", out);
    };
    const auto print = arguments.json  ? PrintRuleJson
                       : arguments.csv ? PrintRuleCsv
                                       : PrintRuleText;
    BICLIQUE_ASSIGN(const RuleTotal total, source->FindRules(query_, [&](const Rule& rule) {
      begin();
      print(rule, out);
      return out.status();
    }));
    begin();
    for (const std::string& name : total.unknown)
      out.Note(absl::StrFormat("no basket has the item '%s'; items are the right vertices",
                               Printable(name)));
    if (total.rules == 0 && total.unknown.empty() && !arguments.json)
      out.Note("no rule meets the conditions");
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    const auto names = [&](const char* flag, const char* help, std::vector<std::string>& list) {
      flags.Repeated(flag, "NAME", help, list);
      flags.TakesSeveral(flag);
    };
    flags.Real("--min-support", "A share of the baskets if below 1, or else their number",
               query_.min_support);
    flags.Real("--min-confidence", "From 0 to 1; not needed with --top or --given", confidence_);
    flags.Number("--max-items", "In both parts of a rule (default: any number)", query_.max_items,
                 2);
    flags.Switch("--non-redundant", "Leave a rule out if a smaller antecedent is as confident",
                 query_.non_redundant);
    names("--given", "Only rules with exactly this antecedent, at any support", query_.given);
    flags.Text("--consequent", "NAME", "Only rules that lead to this item", query_.consequent);
    names("--without", "No rules with these items", query_.without);
    flags.Number("--top", "Only the best N", query_.top, 1);
    flags.Choice<RuleOrder>(
        "--sort", "lift|confidence|support",
        "The highest first (default: confidence with --given, and else lift with --top)",
        query_.sort,
        {{"lift", RuleOrder::kLift},
         {"confidence", RuleOrder::kConfidence},
         {"support", RuleOrder::kSupport}});
    CsvFlag(flags, a);
  }

  RuleQuery query_;
  double confidence_ = NAN;
};

}  // namespace

std::unique_ptr<Command> MakeRules() { return std::make_unique<RulesCommand>(); }

}  // namespace biclique::cli
