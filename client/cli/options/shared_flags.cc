#include "client/cli/options/shared_flags.h"

#include <sched.h>

#include <algorithm>
#include <thread>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/names.h"
#include "core/duration.h"

namespace biclique::cli {

namespace {

int Cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

void NameFlag(Flags flags, const char* flag, const std::string& help,
              const std::function<std::vector<std::string>&()>& names) {
  flags.Repeated(flag, "NAME", help, [names](const std::string& name) {
    names().push_back(name);
    return name.empty()            ? "a name that is not empty"
           : !client::IsUtf8(name) ? "a name in valid UTF-8"
                                   : "";
  });
}

void NameFlag(Flags flags, const char* flag, const std::string& help,
              std::vector<std::string>& names) {
  NameFlag(flags, flag, help, [&names]() -> auto& { return names; });
}

void SideFlag(Flags flags, const char* flag, const char* help, std::optional<Side>& side) {
  flags.Choice<Side>(flag, "left|right", help, side,
                     {{"left", Side::kLeft}, {"right", Side::kRight}});
}

constexpr const char* kFormatFlags[] = {
    "--format",        "--columns",       "--header",        "--no-header", "--separator",
    "--encoding",      "--skip-lines",    "--row-prefix",    "--comments",  "--no-comments",
    "--op-column",     "--insert-values", "--delete-values", "--where",     "--skip-incomplete",
    "--time-format",   "--sheet",         "--member",        "--split",     "--left-column",
    "--right-columns", "--time-column",   "--fill-down"};

void ListFlag(Flags flags, const char* name, const char* placeholder, const char* help,
              std::vector<std::string>& list) {
  flags.Value(name, placeholder, help, [&list](const std::string& value) {
    list = absl::StrSplit(value, ',');
    return "";
  });
}

}  // namespace

void DurationFlag(Flags flags, const char* name, const char* help,
                  std::function<void(std::chrono::milliseconds)> set) {
  flags.Value(name, "DURATION", help, [set = std::move(set)](const std::string& value) {
    const std::optional<Time> duration = ParseDuration(value);
    if (!duration) return "a duration such as 500ms, 30s or 2h";
    constexpr Time kDecade = kSecond * 60 * 60 * 24 * 3650;
    set(std::chrono::milliseconds(std::min(*duration, kDecade) / 1000));
    return "";
  });
}

void WhenFlag(Flags flags, const char* name, const char* help, std::optional<client::When>& when) {
  flags.Value(name, "WHEN", help, [&when](const std::string& value) {
    when.emplace();
    const bool number = std::ranges::all_of(value, absl::ascii_isdigit);
    if (!number || !absl::SimpleAtoi(value, &when->revision)) when->time = value;
    return value.empty() ? "a revision, a date or a time" : "";
  });
}

void CommonFlags(Flags flags, Arguments& a) {
  flags.Text("--server", "HOST:PORT,...",
             "The daemon, or its replicas (default: $BICLIQUE_SERVER, or 127.0.0.1:7411)",
             a.connection.address);
  flags.Switch("--json", "Print one JSON object a line", a.json);
  DurationFlag(flags, "--timeout", "Give up after this long (default: never)",
               [&a](auto time) { a.timeout = time; });
  DurationFlag(flags, "--retry-for", "How long to wait for a daemon that went away (default: 60s)",
               [&a](auto time) { a.connection.retry_for = time; });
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
               options.allow_insecure);
}

void VertexFlags(Flags flags, Arguments& a, const char* before, const char* after) {
  NameFlag(flags, "--left", absl::StrCat(before, " this left vertex", after), a.query.left);
  NameFlag(flags, "--right", absl::StrCat(before, " this right vertex", after), a.query.right);
}

void MemberFlag(Flags flags, Arguments& a, const char* help) {
  NameFlag(flags, "--vertex", help, a.vertices);
}

void FilterFlags(Flags flags, Arguments& a) {
  VertexFlags(flags, a, "Only groups with", "; repeatable");
  MemberFlag(flags, a, "General graphs: only groups with this vertex; repeatable");
  flags.Choice<Family>("--family", "NAME", "bicliques or cliques, where a graph has both",
                       a.query.family,
                       {{"bicliques", Family::kBicliques}, {"cliques", Family::kCliques}});
}

void ListFlags(Flags flags, Arguments& a) {
  const auto file_flag = [&](const std::string& flag, std::vector<std::string>& files) {
    flags.Repeated((flag + "-file").c_str(), "FILE",
                   "The same for the names in a file, one on each line", files);
  };
  for (const Side side : kSides) {
    const std::string word = side == Side::kLeft ? "left" : "right";
    NameFlag(flags, ("--any-" + word).c_str(),
             "Only groups with one of these " + word + " vertices; all --any flags make one list",
             [&any = a.query.any, side]() -> auto& { return (any ? *any : any.emplace())[side]; });
    file_flag("--any-" + word, a.any_files[side]);
    NameFlag(flags, ("--without-" + word).c_str(),
             "No groups with any of these " + word + " vertices", a.query.without[side]);
    file_flag("--without-" + word, a.without_files[side]);
    for (const char* role : {"--any-", "--without-"}) flags.TakesSeveral((role + word).c_str());
  }
  SideFlag(flags, "--by", "This side identifies a group, and one that keeps it has changed",
           a.shape.by);
  SideFlag(flags, "--omit", "Print only the size of this side", a.shape.omit);
}

void ChangeFlags(Flags flags, Arguments& a) {
  FilterFlags(flags, a);
  SizeFlags(flags, a);
  ListFlags(flags, a);
}

void ExcludeChangeFlags(Flags flags, const char* flag) {
  for (const char* name :
       {"--left", "--right", "--vertex", "--family", "--min-left", "--min-right", "--min-size",
        "--any-left", "--any-right", "--any-left-file", "--any-right-file", "--without-left",
        "--without-right", "--without-left-file", "--without-right-file", "--omit", "--by"}) {
    flags.Excludes(flag, name);
  }
}

void RingFlag(Flags flags, Arguments& a, const char* help) {
  flags.Number("--ring", absl::StrCat(help, " the ring with this id or, with --file, this rank"),
               a.ring, 1);
}

void IgnoreFlag(Flags flags, Arguments& a) {
  flags.Text("--ignore", "NAMES", "A file of vertices that rings leave out, one name a line",
             a.ignore_file);
}

void CsvFlag(Flags flags, Arguments& a) {
  flags.Switch("--csv", "Print CSV for a spreadsheet, one member a row", a.csv);
  flags.Excludes("--csv", "--json");
}

void FormatFlags(Flags flags, Arguments& a) {
  flags.Text("--format", "NAME", absl::StrCat(formats::kFormatNames, " (default: detected)"),
             a.read.format);
  ListFlag(flags, "--columns", "LEFT,RIGHT[,TIME]",
           "The columns to read, by header name, JSON path or number from 1", a.read.columns);
  flags.Text("--split", "SEPARATOR|list", "The right column holds several names; list reads [a, b]",
             a.read.split);
  flags.Text("--left-column", "COLUMN", "The left names, for --right-columns", a.read.left_column);
  ListFlag(flags, "--right-columns", "LIST",
           "Each cell of these that is not empty gives an edge to COLUMN=VALUE",
           a.read.right_columns);
  flags.Text("--time-column", "COLUMN", "The times, for --right-columns (default: detected)",
             a.read.time_column);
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
  flags.Switch("--comments", "Lines that start with # or % are comments",
               [&a] { a.read.comments = true; });
  flags.Switch("--no-comments", "They are data", [&a] { a.read.comments = false; });
  flags.Excludes("--comments", "--no-comments");
  flags.Text("--op-column", "COLUMN", "Says insert or delete, or none does (default: detected)",
             a.read.op_column);
  ListFlag(flags, "--insert-values", "LIST", "Further words for an insert", a.read.insert_values);
  ListFlag(flags, "--delete-values", "LIST", "Further words for a delete", a.read.delete_values);
  flags.Repeated("--where", "CONDITION", "Only rows that meet it, such as 'stars>=4'; repeatable",
                 a.read.where);
  flags.Switch("--skip-incomplete", "Skip and count the rows that lack a name or a time",
               a.read.skip_incomplete);
  flags.Switch("--fill-down", "An empty left name stands for the one above it", a.read.fill_down);
  flags.Switch("--whole-rows", "Deletes have whole rows, even those that look like keys",
               a.read.whole_rows);
  flags.Text("--time-format", "FORMAT",
             "s, ms, us, ns, days, dmy, mdy, or a pattern such as %d.%m.%y (default: detected)",
             a.read.time_format);
  flags.Text("--sheet", "NAME", "The sheet of a workbook, by name or by number from 1",
             a.read.sheet);
  flags.Text("--member", "NAME", "The file in a zip archive", a.read.member);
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
  flags.Switch("--sort-by-time", "Read the whole file, and apply it in the order of its times",
               a.read.sort_by_time);
}

void ThreadsFlag(Flags flags, Arguments& a) {
  a.threads = Cores();
  flags.Number("--threads", "Threads to search with (default: all cores)", a.threads, 1, 1024);
}

void GraphOrFileArguments(Flags flags, Arguments& a) {
  flags.Text("--file", "FILE", "Use this graph file, with no daemon", a.file);
  flags.Text("GRAPH", "", "The name of the graph", a.graph);
  flags.Excludes("--file", "GRAPH");
  WhenFlag(flags, "--at", "Answer as at this past revision, date or time", a.at);
  flags.Excludes("--at", "--file");
  GraphFlags(flags, a);
  FormatFlags(flags, a);
  ThreadsFlag(flags, a);
  RingShapeFlags(flags, a);
  IgnoreFlag(flags, a);
  for (const char* flag : {"--kind", "--track", "--threads", "--within", "--sides", "--ignore"})
    flags.Needs(flag, "--file");
  for (const char* flag : kFormatFlags) flags.Needs(flag, "--file");
}

}  // namespace biclique::cli
