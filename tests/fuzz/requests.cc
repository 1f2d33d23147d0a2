// Sends sequences of arbitrary requests, and then verifies every graph.
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>
#include <spdlog/spdlog.h>

#include <bit>

#include "server/graphs/sequencer.h"
#include "server/indexes/all.h"
#include "server/queries/queries.h"
#include "server/rpc/server.h"
#include "tests/fuzz/input.h"
#include "tests/support/process.h"

namespace biclique::fuzz {

namespace {

server::Config Settings(const test::TempDir& dir) {
  server::Config config;
  config.data_dir = dir.Path("data");
  config.listen = "127.0.0.1:0";
  config.snapshot_every = 3;
  config.history_bytes = 1000;
  return config;
}

// The daemon's whole front, in this process so that its coverage guides the fuzzer.
struct Target {
  Target() {
    spdlog::set_level(spdlog::level::off);
    Require(registry.Open().ok());
  }

  // Sends one message, reads one answer or the end, and hangs up.
  void Call(const std::string& method, const std::string& request) {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(1));
    grpc::CompletionQueue queue;
    const auto await = [&] {
      void* tag = nullptr;
      bool ok = false;
      queue.Next(&tag, &ok);
    };
    const auto call = stub.PrepareCall(&context, "/biclique.v1.BicliqueService/" + method, &queue);
    call->StartCall(this);
    await();
    const grpc::Slice slice(request);
    call->WriteLast({&slice, 1}, {}, this);
    await();
    grpc::ByteBuffer response;
    call->Read(&response, this);
    await();
    context.TryCancel();
    grpc::Status status;
    call->Finish(&status, this);
    await();
    Require(status.error_code() != grpc::INTERNAL && status.error_code() != grpc::DATA_LOSS);
  }

  test::TempDir dir;
  server::Registry registry{Settings(dir), server::AllIndexes()};
  server::Sequencer sequencer{registry};
  std::unique_ptr<server::Server> server = server::Server::Start(sequencer).value();
  grpc::GenericStub stub{
      grpc::CreateChannel(server->address(), grpc::InsecureChannelCredentials())};
};

// Writes fields that mostly fit the schema, since random bytes seldom get past the parser.
// NOLINTNEXTLINE(misc-no-recursion): the depth is that of the schema.
void Invent(Input& input, google::protobuf::Message& message) {
  using Field = google::protobuf::FieldDescriptor;
  const auto& type = *message.GetDescriptor();
  for (size_t count = input.Byte() % 8; count > 0 && type.field_count() > 0; --count) {
    const Field& field = *type.field(static_cast<int>(input.Byte() % type.field_count()));
    if (field.type() == Field::TYPE_MESSAGE) {
      const auto& reflection = *message.GetReflection();
      Invent(input, field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                        : *reflection.MutableMessage(&message, &field));
      continue;
    }
    const size_t byte = input.Byte();
    auto& unknown = *message.GetReflection()->MutableUnknownFields(&message);
    if (field.type() == Field::TYPE_STRING) {
      unknown.AddLengthDelimited(
          field.number(), byte < 250 ? std::string(1, 'a' + byte % 5) : std::string(input.Text()));
    } else if (field.type() == Field::TYPE_DOUBLE) {
      unknown.AddFixed64(field.number(),
                         byte < 250 ? std::bit_cast<uint64_t>(static_cast<double>(byte))
                                    : (input.Byte() << 56) | (uint64_t{0xf} << 52) | byte % 2);
    } else {
      unknown.AddVarint(field.number(), byte < 128 ? byte % 5 : ~uint64_t{0} >> byte % 64);
    }
  }
}

void Run(Input input) {
  static Target& target = *new Target;
  const auto& service = *v1::Batch::descriptor()->file()->service(0);
  v1::GraphOptions options;
  const size_t shape = input.Byte();
  if (shape % 2 == 1) options.set_kind(v1::GRAPH_KIND_GENERAL);
  if (shape % 3 == 1) options.set_window_seconds(50);
  target.registry.Create("g", options).IgnoreError();

  for (int calls = 0; calls < 12 && !input.empty(); ++calls) {
    const size_t choice = input.Byte();
    const auto& method = *service.method(static_cast<int>(choice % service.method_count()));
    if (method.name() == "Backup") continue;  // It would fill the disk.
    const std::unique_ptr<google::protobuf::Message> request(
        google::protobuf::MessageFactory::generated_factory()
            ->GetPrototype(method.input_type())
            ->New());
    Invent(input, *request);
    std::string bytes = request->SerializeAsString() + "\x0a\x01g";
    if (choice >= 200) input.Damage(bytes);
    target.Call(std::string(method.name()), bytes);
  }

  const server::Caller caller;
  for (const auto& graph : target.registry.All()) {
    const auto verdict = server::Verify(*graph, caller);
    Require(verdict.ok() ? verdict->equal() : absl::IsNotFound(verdict.status()));
    target.registry.Drop(graph->state()->info().name(), caller).IgnoreError();
  }
}

}  // namespace

}  // namespace biclique::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  biclique::fuzz::Run({data, size});
  return 0;
}
