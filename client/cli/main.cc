// The `biclique` command.
#include <openssl/crypto.h>
#include <unistd.h>

#ifdef BICLIQUE_MIMALLOC
#include <mimalloc.h>
#endif

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <new>

#include "absl/strings/str_join.h"
#include "client/cli/commands/command.h"
#include "core/base/huge_array.h"

// Highway 1.0 calls this as it is loaded, for benchmarks of its own, and its version takes 4 ms.
namespace hwy::platform {
[[gnu::weak, gnu::visibility("default")]] uint64_t TimerResolution();
uint64_t TimerResolution() { return 1; }
}  // namespace hwy::platform

namespace biclique::cli {
namespace {

constexpr int kFailed = 1;
constexpr int kBadUsage = 2;

int Fail(int code, const std::string& message) {
  Say(message);
  return code;
}

int Main(int argc, char** argv) {
  Parser parser("biclique", "Finds the dense groups of a changing graph and follows their changes.",
                "Examples:\n"
                "  biclique list --file edges.tsv --min-left 3 --min-right 3\n"
                "  biclique create reviews --min-left 5 --min-right 5 --keep 100000\n"
                "  biclique watch reviews\n"
                "  biclique apply reviews edges.tsv\n\n"
                "`biclique COMMAND --help` describes a command.",
                BICLIQUE_VERSION);
  Arguments arguments;
  CommonFlags(parser.flags(), arguments);
  AccessFlags(parser.flags(), arguments.connection);
  std::vector<std::unique_ptr<Command>> commands;
  Command* chosen = nullptr;
  for (CommandMaker* make : kCommands) {
    Command& command = *commands.emplace_back(make());
    command.AddTo(parser.flags(), arguments, std::span(argv, argc)).OnChosen([&] {
      chosen = &command;
    });
  }
  const auto help = parser.Parse(argc, argv);
  if (!help.ok()) return Fail(kBadUsage, std::string(help.status().message()));

  Output out(STDOUT_FILENO);
  absl::Status status =
      help->empty() && chosen != nullptr ? chosen->Run(arguments, out) : out.Text(*help).status();
  status.Update(out.Flush());
  if (status.ok() || (out.closed() && status == out.status())) {
    out.FlushNotes();
    return 0;
  }
  std::string message(status.message());
  if (absl::IsDeadlineExceeded(status)) message += "; allow more time with --timeout";
  if (!out.notes().empty()) message += " (" + absl::StrJoin(out.notes(), "; ") + ")";
  return Fail(kFailed, message);
}

}  // namespace
}  // namespace biclique::cli

int main(int argc, char** argv) {
#ifdef BICLIQUE_MIMALLOC
  mi_option_enable(mi_option_large_os_pages);
  // The option comes too late for the heap's first 32 MiB, which serve most short runs. A large
  // block shows where their unused part begins.
  constexpr size_t kUnused = 28 << 20;
  void* const room = mi_malloc(kUnused / 2);
  biclique::AdviseHugePages(room, kUnused);
  mi_free(room);
#endif
  using biclique::cli::Fail;
  using biclique::cli::kFailed;
  std::signal(SIGPIPE, SIG_IGN);
  // gRPC's threads may still use OpenSSL while the process exits.
  OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);
  // A failure is one message of ours.
  setenv("GRPC_VERBOSITY", "NONE", /*replace=*/0);
  try {
    return biclique::cli::Main(argc, argv);
  } catch (const std::bad_alloc&) {
    return Fail(kFailed, "out of memory");
  } catch (const std::exception& error) {
    return Fail(kFailed, error.what());
  }
}
