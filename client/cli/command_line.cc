#include "client/cli/command_line.h"

#include <sched.h>

#include <algorithm>
#include <limits>
#include <thread>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/names.h"
#include "core/duration.h"

namespace biclique::cli {
namespace {

constexpr uint64_t kAny = std::numeric_limits<uint64_t>::max();

int Cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

template <typename Target>
void DurationFlag(Flags flags, const char* name, const char* help, Target& target) {
  flags.Value(name, "DURATION", help, [&target](const std::string& value) {
    const std::optional<Time> duration = ParseDuration(value);
    if (!duration) return "a duration such as 500ms, 30s or 2h";
    constexpr Time kDecade = kSecond * 60 * 60 * 24 * 3650;
    target = std::chrono::milliseconds(std::min(*duration, kDecade) / 1000);
    return "";
  });
}

void CommonFlags(Flags flags, Arguments& a) {
  flags.Text("--server", "HOST:PORT", "The daemon (default: $BICLIQUE_SERVER, or 127.0.0.1:7411)",
             a.connection.address);
  flags.Switch("--json", "Print one JSON object a line", [&a] { a.json = true; });
  DurationFlag(flags, "--timeout", "Fail after this long (default: never)", a.timeout);
  DurationFlag(flags, "--retry-for", "How long to wait for a daemon that went away (default: 60s)",
               a.connection.retry_for);
}

void AccessFlags(Flags flags, client::ClientOptions& options) {
  const auto tls = [&options]() -> client::TlsOptions& {
    return options.tls ? *options.tls : options.tls.emplace();
  };
  const auto field = [&](const char* name, const char* placeholder, const char* help,
                         std::string client::TlsOptions::* member) {
    flags.Value(name, placeholder, help, [tls, member](const std::string& value) {
      tls().*member = value;
      return "";
    });
  };
  flags.Switch("--tls", "Use TLS, trusting the system's authorities", tls);
  field("--tls-ca", "FILE", "Use TLS, trusting this authority", &client::TlsOptions::ca_file);
  field("--tls-cert", "FILE", "The client's certificate, for mutual TLS",
        &client::TlsOptions::cert_file);
  field("--tls-key", "FILE", "The key of that certificate", &client::TlsOptions::key_file);
  field("--tls-server-name", "NAME", "The name in the daemon's certificate",
        &client::TlsOptions::server_name);
  flags.Text("--token-file", "FILE", "Holds the bearer token (default: $BICLIQUE_TOKEN)",
             options.token_file);
  flags.Switch("--allow-insecure", "Send the token to another machine without TLS",
               [&options] { options.allow_insecure = true; });
}

void SizeFlags(Flags flags, Arguments& a) {
  flags.Number("--min-left", "At least this many left vertices", a.options.min_left, 1);
  flags.Number("--min-right", "At least this many right vertices", a.options.min_right, 1);
  flags.Number("--min-size", "General graphs: at least this many in a clique, or on each side",
               a.options.min_size, 1);
}

void TrackFlag(Flags flags, Arguments& a) {
  flags.Value("--track", "LIST", "What to keep current: bicliques,cores,maximum,cliques",
              [&track = a.options.track](const std::string& value) {
                for (const absl::string_view name : absl::StrSplit(value, ',')) {
                  bool* index = name == "bicliques" ? &track.bicliques
                                : name == "cores"   ? &track.cores
                                : name == "maximum" ? &track.maximum
                                : name == "cliques" ? &track.cliques
                                                    : nullptr;
                  if (index == nullptr) return "a list of bicliques, cores, maximum and cliques";
                  *index = true;
                }
                return "";
              });
}

void GraphFlags(Flags flags, Arguments& a) {
  flags.Value("--kind", "KIND", "bipartite (default) or general", [&a](const std::string& value) {
    a.options.kind = value == "general" ? Kind::kGeneral : Kind::kBipartite;
    return value == "general" || value == "bipartite" ? "" : "bipartite or general";
  });
  TrackFlag(flags, a);
  SizeFlags(flags, a);
}

void NameFlag(Flags flags, const char* flag, const std::string& help,
              std::vector<std::string>& names) {
  flags.Repeated(flag, "NAME", help, [&names](const std::string& name) {
    names.push_back(name);
    return name.empty()            ? "a name that is not empty"
           : !client::IsUtf8(name) ? "a name in valid UTF-8"
                                   : "";
  });
}

void VertexFlags(Flags flags, Arguments& a, const char* before, const char* after) {
  NameFlag(flags, "--left", absl::StrCat(before, " this left vertex", after), a.query.left);
  NameFlag(flags, "--right", absl::StrCat(before, " this right vertex", after), a.query.right);
}

void FilterFlags(Flags flags, Arguments& a) {
  VertexFlags(flags, a, "Only groups with", "; repeatable");
  NameFlag(flags, "--vertex", "General graphs: only groups with this vertex; repeatable",
           a.vertices);
  flags.Value("--family", "NAME", "bicliques or cliques, where a graph has both",
              [&a](const std::string& value) {
                a.query.family = value == "cliques" ? Family::kCliques : Family::kBicliques;
                return value == "cliques" || value == "bicliques" ? "" : "bicliques or cliques";
              });
}

void WindowFlag(Flags flags, Arguments& a) {
  flags.Value("--window", "DURATION", "Keep an edge only this long, such as 90s or 30d",
              [&a](const std::string& value) {
                a.options.window = ParseDuration(value).value_or(0);
                return a.options.window > 0 ? "" : "a duration above zero, such as 90s, 12h or 30d";
              });
}

void OverflowFlag(Flags flags, Arguments& a) {
  flags.Value("--on-overflow", "ACTION",
              "If the groups pass a limit: refuse the batch (default), or suspend their listing",
              [&a](const std::string& value) {
                a.options.on_overflow = value == "suspend" ? Overflow::kSuspend : Overflow::kRefuse;
                return value == "suspend" || value == "refuse" ? "" : "refuse or suspend";
              });
}

void CsvFlag(Flags flags, Arguments& a) {
  flags.Switch("--csv", "Print CSV for a spreadsheet, one member a row", [&a] { a.csv = true; });
  flags.Excludes("--csv", "--json");
}

constexpr const char* kFormatFlags[] = {"--format",     "--columns",   "--header",
                                        "--no-header",  "--separator", "--encoding",
                                        "--skip-lines", "--row-prefix"};

void FormatFlags(Flags flags, Arguments& a) {
  flags.Text("--format", "NAME", absl::StrCat(formats::kFormatNames, " (default: detected)"),
             a.read.format);
  flags.Value("--columns", "LEFT,RIGHT[,TIME]",
              "The columns to read, by header name or by number from 1",
              [&a](const std::string& value) {
                a.read.columns = absl::StrSplit(value, ',');
                return "";
              });
  flags.Switch("--header", "The first row is a header or a line of sizes",
               [&a] { a.read.header = true; });
  flags.Switch("--no-header", "The first row is data", [&a] { a.read.header = false; });
  flags.Excludes("--header", "--no-header");
  flags.Text("--separator", "TEXT", "tab, space, :: or one character (default: detected)",
             a.read.separator);
  flags.Text("--encoding", "NAME", "Such as UTF-16LE or CP1251 (default: detected)",
             a.read.encoding);
  flags.Number("--skip-lines", "Drop this many lines at the top", a.read.skip_lines);
  flags.Text("--row-prefix", "TEXT", "Goes before the numbers that name transactions",
             a.read.row_prefix);
}

void FileArgument(Flags flags, Arguments& a) {
  flags.Text("FILE", "", "A graph file, or - for standard input", a.file);
  flags.Require("FILE");
  FormatFlags(flags, a);
}

void BatchFlags(Flags flags, Arguments& a) {
  flags.Number("--batch-size", absl::StrCat("Updates per batch (default: ", a.batch_size, ")"),
               a.batch_size, 1);
  flags.Switch("--delete", "A line without a + or - field is a delete",
               [&a] { a.read.operation = Operation::kDelete; });
}

void ThreadsFlag(Flags flags, Arguments& a) {
  a.threads = Cores();
  flags.Number("--threads", "Threads to search with (default: all cores)", a.threads, 1, 1024);
}

void BudgetFlags(Flags flags, Budget& budget) {
  const auto bound = [&](const char* name, const char* help, uint64_t& target) {
    flags.Whole(
        name, absl::StrCat(help, " (default: ", target, ")"), 1, kAny,
        [&target](uint64_t value) { target = std::min(value, Budget::Unlimited().max_work); });
  };
  bound("--max-changes", "Groups that one batch may add and remove", budget.max_changes);
  bound("--max-members", "Vertices in those groups, summed", budget.max_members);
  bound("--max-work", "Search steps for one batch", budget.max_work);
  bound("--max-groups", "Groups that the graph may hold", budget.max_groups);
  bound("--max-search-work", "Steps that one batch spends on the maximum", budget.max_search_work);
}

void GeneratorFlags(Flags flags, GeneratorOptions& g) {
  const auto help = [](const char* text, auto value) {
    return absl::StrCat(text, " (default: ", value, ")");
  };
  flags.Number("--edges", help("Distinct edges in all", g.edges), g.edges);
  flags.Number("--seed", help("The same seed gives the same stream", g.seed), g.seed);
  flags.Value("--exponent", "X", help("Of the degrees, above 2; lower is denser", g.exponent),
              [&g](const std::string& value) {
                return absl::SimpleAtod(value, &g.exponent) ? "" : "a number";
              });
  flags.Number("--blocks", help("Complete blocks to plant", g.blocks), g.blocks);
  flags.Number("--block-left", help("Left vertices of a block", g.block_left), g.block_left, 1);
  flags.Number("--block-right", help("Right vertices of a block", g.block_right), g.block_right, 1);
  flags.Value("--names", "STYLE", "numbers (default), or reviews for reviewers and products",
              [&g](const std::string& value) {
                g.review_names = value == "reviews";
                return g.review_names || value == "numbers" ? "" : "numbers or reviews";
              });
}

class Grammar {
 public:
  Grammar(Flags program, Arguments& arguments, Command& chosen)
      : program_(program), a_(arguments), chosen_(chosen) {}

  void Graphs() {
    Flags create =
        AddOnGraph("create", RunCreate, "Create an empty graph",
                   "  biclique create reviews --min-left 5 --min-right 5 --on-overflow suspend\n"
                   "  biclique create recent --window 30d\n"
                   "  biclique create friends --kind general --min-size 3");
    GraphFlags(create, a_);
    WindowFlag(create, a_);
    OverflowFlag(create, a_);
    Add("graphs", RunGraphs, "List the graphs", "  biclique graphs --json");
    AddOnGraph("describe", RunDescribe, "Show a graph's options and revision",
               "  biclique describe reviews");
    Flags alter =
        AddOnGraph("alter", RunAlter, "Change a graph's indexes, minimum sizes or overflow",
                   "  biclique alter reviews --min-left 3");
    TrackFlag(alter, a_);
    SizeFlags(alter, a_);
    OverflowFlag(alter, a_);
    AddOnGraph("drop", RunDrop, "Delete a graph and its history", "  biclique drop reviews");
  }

  void Writes() {
    FileArgument(AddOnGraph("load", RunLoad, "Fill an empty graph from a file, as one revision",
                            "  biclique load reviews edges.tsv\n"
                            "  biclique load reviews ratings.csv --columns userId,movieId"),
                 a_);
    Flags apply = AddOnGraph("apply", RunApply, "Apply a file of inserts and deletes in batches",
                             "  biclique apply reviews edges.tsv --batch-size 1000\n"
                             "  echo '- alice kettle' | biclique apply reviews -");
    FileArgument(apply, a_);
    BatchFlags(apply, a_);
    DurationFlag(apply, "--max-wait",
                 "Send a partial batch after waiting this long for a pipe (default: 200ms)",
                 a_.max_wait);
    apply.Number("--from-line", "Skip the updates before this line", a_.read.from_line, 1);
    apply.Whole("--expect-revision",
                "Fail unless the graph is at this revision and has no other writer", 0, kAny,
                [&a = a_](uint64_t revision) { a.expected_revision = revision; });
  }

  void Watch() {
    Flags watch =
        AddOnGraph("watch", RunWatch, "Print the groups that each revision adds and removes",
                   "  biclique watch reviews --min-left 5 --min-right 5\n"
                   "  biclique watch reviews --snapshot --json\n"
                   "  biclique watch reviews --after 10 --until 20 --counts\n"
                   "  biclique watch reviews --snapshot --maximum");
    watch.Whole("--after", "Start after this revision (default: the current one)", 0, kAny,
                [&a = a_](uint64_t revision) { a.after = revision; });
    watch.Text("--history-id", "ID", "Fail unless --after refers to this history", a_.history_id);
    watch.Switch("--snapshot", "Start with all current groups", [&a = a_] { a.snapshot = true; });
    watch.Whole("--until", "Stop after this revision", 0, kAny,
                [&a = a_](uint64_t revision) { a.until = revision; });
    watch.Switch("--counts", "Print only each revision's commit", [&a = a_] { a.count = true; });
    watch.Excludes("--after", "--snapshot");
    watch.Needs("--history-id", "--after");
    FilterFlags(watch, a_);
    SizeFlags(watch, a_);
    watch.Switch("--maximum", "Print only the changes of the maximum biclique",
                 [&a = a_] { a.maximum_only = true; });
    for (const char* name : {"--counts", "--left", "--right", "--vertex", "--family", "--min-left",
                             "--min-right", "--min-size"}) {
      watch.Excludes("--maximum", name);
    }
    CsvFlag(watch, a_);
    for (const char* name : {"--counts", "--maximum"}) watch.Excludes("--csv", name);
  }

  void Checks() {
    AddOnGraph("stats", RunStats, "Show a graph's sizes", "  biclique stats reviews --json");
    AddOnGraph("verify", RunVerify, "Recompute what a graph tracks; exit 0 if it is equal",
               "  biclique verify reviews --timeout 10m");
  }

  void Operations() {
    AddOnGraphOrFile("export", RunExport,
                     "Print a graph's edges as JSON lines, which load reads back",
                     "  biclique export reviews > reviews.jsonl\n"
                     "  biclique export --file ratings.csv | head");
    Add("backup", RunBackup, "Have the daemon copy all graphs into its backup folder",
        "  biclique backup nightly")
        .Text("NAME", "", "Of the new folder (default: the time)", a_.backup_name);
    Add("health", RunHealth, "Exit with 0 if the daemon is serving",
        "  biclique health --timeout 2s");
  }

  void List() {
    Flags list =
        AddOnGraphOrFile("list", RunList, "List or count the maximal groups of a graph or a file",
                         "  biclique list reviews --left alice --min-right 3\n"
                         "  biclique list friends --vertex alice --min-size 4\n"
                         "  biclique list --file edges.tsv --count");
    list.Number("--limit", "Stop after this many", a_.query.limit, 1);
    list.Switch("--count", "Print only how many there are", [&a = a_] { a.count = true; });
    FilterFlags(list, a_);
    CsvFlag(list, a_);
    list.Excludes("--csv", "--count");
  }

  void Maximum() {
    Flags maximum =
        AddOnGraphOrFile("maximum", RunMaximum, "Show the biclique with the most edges",
                         "  biclique maximum reviews --wait --timeout 1m\n"
                         "  biclique maximum reviews --left alice --top 5\n"
                         "  biclique maximum --file edges.tsv --min-left 3 --min-right 3");
    maximum.Number("--top", "The largest N maximal bicliques (default: 1)", a_.top, 1,
                   LargestQuery::kMostTop);
    VertexFlags(maximum, a_, "Only bicliques with", "; repeatable");
    CsvFlag(maximum, a_);
    maximum.Switch("--wait", "Wait for the exact answer; at --timeout, print the best so far",
                   [&a = a_] { a.wait = true; });
  }

  void Show() {
    Flags show = AddOnGraphOrFile(
        "show", RunShow, "Draw a biclique with the vertices that nearly belong to it",
        "  biclique show reviews\n"
        "  biclique show reviews --left alice --missing 2 --svg > ring.svg");
    FilterFlags(show, a_);
    show.Text("--id", "ID", "The group with this id, or start of one (default: the largest)",
              a_.show.id);
    show.Number("--missing", "Edges that a neighbour may lack (default: a quarter, at least 1)",
                a_.show.missing, 1);
    show.Number("--near", "Neighbours to draw on each side (default: 10)", a_.show.near);
    show.Number("--limit", "Members to draw on each side (default: 30)", a_.show.members, 1, 1000);
    show.Switch("--svg", "Print an SVG picture", [&a = a_] { a.show.svg = true; });
    show.Excludes("--svg", "--json");
    show.Excludes("--id", "--file");
  }

  void Core() {
    Flags core = AddOnGraphOrFile("core", RunCore,
                                  "List an (alpha, beta)-core, or show which cores a vertex is in",
                                  "  biclique core reviews --alpha 5 --beta 10\n"
                                  "  biclique core reviews --left alice\n"
                                  "  biclique core --file edges.tsv --alpha 2 --beta 2 --count");
    core.Number("--alpha", "Neighbours that each left vertex has at least", a_.core.alpha, 1);
    core.Number("--beta", "Neighbours that each right vertex has at least", a_.core.beta, 1);
    core.Switch("--count", "Print only the size of each side", [&a = a_] { a.count = true; });
    VertexFlags(core, a_, "Show the core numbers of", "");
    for (const char* name : {"--alpha", "--beta", "--count"}) {
      core.Excludes("--left", name);
      core.Excludes("--right", name);
    }
    for (const char* name : {"--min-left", "--min-right", "--min-size"}) core.Needs(name, "--file");
    CsvFlag(core, a_);
    for (const char* name : {"--count", "--left", "--right"}) core.Excludes("--csv", name);
  }

  void Local() {
    Flags replay = Add("replay", RunReplay, "Apply a file in batches with no daemon; print totals",
                       "  biclique replay edges.tsv --batch-size 100 --json\n"
                       "  biclique replay churn.tsv --base edges.tsv --batch-size 1");
    FileArgument(replay, a_);
    replay.Text("--base", "FILE", "Load this edge list first", a_.base);
    BatchFlags(replay, a_);
    GraphFlags(replay, a_);
    WindowFlag(replay, a_);
    OverflowFlag(replay, a_);
    replay.Switch("--current-cores", "Update the cores after each batch, not once at the end",
                  [&a = a_] { a.current_cores = true; });
    DurationFlag(replay, "--max-future", "How far a time may be ahead of now (default: 1d)",
                 a_.max_future);
    ThreadsFlag(replay, a_);
    BudgetFlags(replay, a_.budget);

    Flags generate =
        program_.Command("generate", "Print a seeded power-law graph with planted blocks, as TSV",
                         "  biclique generate --edges 1000000 --seed 7 > edges.tsv\n"
                         "  biclique generate --names reviews | biclique apply reviews -");
    generate.OnChosen([&chosen = chosen_] { chosen = RunGenerate; });
    GeneratorFlags(generate, a_.generator);
  }

 private:
  Flags Add(const char* name, Command run, const char* summary, const char* examples) {
    Flags flags = program_.Command(name, summary, examples);
    flags.OnChosen([&chosen = chosen_, run] { chosen = run; });
    CommonFlags(flags, a_);
    if (run != RunReplay) AccessFlags(flags, a_.connection);
    return flags;
  }

  Flags AddOnGraph(const char* name, Command run, const char* summary, const char* examples) {
    Flags flags = Add(name, run, summary, examples);
    flags.Text("GRAPH", "", "The name of the graph", a_.graph);
    flags.Require("GRAPH");
    return flags;
  }

  Flags AddOnGraphOrFile(const char* name, Command run, const char* summary, const char* examples) {
    Flags flags = Add(name, run, summary, examples);
    flags.Text("--file", "FILE", "Use this graph file, with no daemon", a_.file);
    flags.Text("GRAPH", "", "The name of the graph", a_.graph);
    flags.Excludes("--file", "GRAPH");
    GraphFlags(flags, a_);
    FormatFlags(flags, a_);
    ThreadsFlag(flags, a_);
    for (const char* flag : {"--kind", "--track", "--threads"}) flags.Needs(flag, "--file");
    for (const char* flag : kFormatFlags) flags.Needs(flag, "--file");
    return flags;
  }

  Flags program_;
  Arguments& a_;
  Command& chosen_;
};

}  // namespace

void DeclareCommands(Flags program, Arguments& arguments, Command& chosen) {
  CommonFlags(program, arguments);
  AccessFlags(program, arguments.connection);
  Grammar grammar(program, arguments, chosen);
  grammar.Graphs();
  grammar.Writes();
  grammar.Watch();
  grammar.List();
  grammar.Maximum();
  grammar.Show();
  grammar.Core();
  grammar.Checks();
  grammar.Operations();
  grammar.Local();
}

}  // namespace biclique::cli
