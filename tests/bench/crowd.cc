// Many subscribers in one process: one for each left vertex named in a file, and one that takes
// everything and never reads. Creates a file once all have started, and prints totals at the end.
#include <grpcpp/create_channel.h>

#include <cstdio>
#include <fstream>
#include <latch>
#include <list>
#include <string>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "biclique/v1/biclique.grpc.pb.h"

namespace biclique {
namespace {

using Stub = v1::BicliqueService::Stub;

struct Gates {
  explicit Gates(size_t subscribers)
      : started(static_cast<ptrdiff_t>(subscribers)), ended(static_cast<ptrdiff_t>(subscribers)) {}
  std::latch started;
  std::latch ended;
};

class Subscriber final : public grpc::ClientReadReactor<v1::WatchResponse> {
 public:
  Subscriber(Stub& stub, v1::WatchRequest request, uint64_t until, Gates& gates)
      : request_(std::move(request)), until_(until), gates_(gates) {
    stub.async()->Watch(&context_, &request_, this);
    StartRead(&response_);
    StartCall();
  }

  void OnReadDone(bool ok) override {
    if (!ok) return;
    if (!std::exchange(started_, true)) gates_.started.count_down();
    for (const v1::WatchEvent& event : response_.events()) {
      for (const int fate : event.groups().fates()) ++(fate == v1::FATE_ADDED ? added : removed);
      done |= (event.has_commit() || event.has_progress()) && event.revision() >= until_;
    }
    done ? context_.TryCancel() : StartRead(&response_);
  }

  void OnDone(const grpc::Status& status) override {
    if (!done) absl::FPrintF(stderr, "%s\n", status.error_message());
    if (!started_) gates_.started.count_down();
    gates_.ended.count_down();
  }

  uint64_t added = 0;
  uint64_t removed = 0;
  bool done = false;

 private:
  grpc::ClientContext context_;
  v1::WatchRequest request_;
  v1::WatchResponse response_;
  uint64_t until_;
  Gates& gates_;
  bool started_ = false;
};

std::unique_ptr<Stub> Connect(const char* address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return v1::BicliqueService::NewStub(
      grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
}

int Run(int argc, char** argv) {
  uint64_t until = 0;
  if (argc != 6 || !absl::SimpleAtoi(argv[3], &until)) {
    absl::FPrintF(stderr,
                  "usage: bench_crowd HOST:PORT GRAPH LAST_REVISION NAMES_FILE READY_FILE\n");
    return 2;
  }
  v1::WatchRequest request;
  request.set_graph(argv[2]);
  request.mutable_after();
  const std::unique_ptr<Stub> stalled_stub = Connect(argv[1]);
  grpc::ClientContext stalled_context;
  const auto stalled = stalled_stub->Watch(&stalled_context, request);
  stalled->WaitForInitialMetadata();

  std::vector<std::string> names;
  std::ifstream file(argv[4]);
  for (std::string name; std::getline(file, name);) names.push_back(name);
  const std::unique_ptr<Stub> stub = Connect(argv[1]);
  Gates gates(names.size());
  std::list<Subscriber> subscribers;
  std::string& left = *request.mutable_filter()->add_left();
  for (const std::string& name : names) {
    left = name;
    subscribers.emplace_back(*stub, request, until, gates);
  }
  gates.started.wait();
  std::ofstream(argv[5]).put('\n');
  gates.ended.wait();
  stalled_context.TryCancel();

  uint64_t deliveries = 0;
  for (const Subscriber& subscriber : subscribers) {
    if (!subscriber.done) return 1;
    deliveries += subscriber.added + subscriber.removed;
  }
  absl::PrintF("{\"deliveries\":%d,\"first_holds\":%d}\n", deliveries,
               subscribers.empty() ? 0 : subscribers.front().added - subscribers.front().removed);
  return 0;
}

}  // namespace
}  // namespace biclique

int main(int argc, char** argv) { return biclique::Run(argc, argv); }
