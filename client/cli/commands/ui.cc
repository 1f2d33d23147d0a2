// `biclique ui`.
#include "client/cli/commands/command.h"
#include "client/cli/commands/signals.h"
#include "client/cli/ui/page_api.h"
#include "core/base/sleep.h"

namespace biclique::cli {
namespace {

class UiCommand final : public Command {
 public:
  UiCommand()
      : Command(Target::kDaemon, {"ui", "Serve a live, read-only web page about the graphs",
                                  "  biclique ui\n"
                                  "  biclique ui --server graphs.example.com:7411 --tls"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    // The page asks again by itself, and says meanwhile that it is stale.
    client::ClientOptions connection = arguments.connection;
    connection.retry_for = std::chrono::seconds(1);
    const client::Client client(connection);
    absl::Status reached =
        client.ListGraphs({std::chrono::system_clock::now() + std::chrono::seconds(5)}).status();
    if (!reached.ok() && !client::OutcomeUnknown(reached)) return reached;
    if (!reached.ok()) Say(std::string(reached.message()));

    const StopSignals signals;
    BICLIQUE_ASSIGN(const auto server,
                    WebServer::Start(web_, MakePageApi(client, signals.token())));
    if (arguments.json) {
      Record(out, true).String("url", server->url()).End();
    } else {
      out.Text(server->url()).Text("\n");
    }
    BICLIQUE_TRY(out.Flush());
    while (SleepFor(signals.token(), arguments.timeout.value_or(std::chrono::hours(1))) &&
           !arguments.timeout) {
    }
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments&) override {
    flags.Text("--listen", "HOST:PORT", "Where to serve (default: a free port of 127.0.0.1)",
               web_.listen);
    flags.Switch("--allow-remote", "Listen beyond loopback, though nothing is encrypted",
                 web_.allow_remote);
    flags.Repeated("--host", "NAME", "A further name that browsers may use for this machine",
                   web_.hosts);
  }

  WebOptions web_;
};

}  // namespace

std::unique_ptr<Command> MakeUi() { return std::make_unique<UiCommand>(); }

}  // namespace biclique::cli
