#include "server/rpc/service.h"

#include <utility>

#include "biclique/v1/biclique.grpc.pb.h"
#include "server/base/status.h"
#include "server/graphs/index_queries.h"
#include "server/graphs/queries.h"
#include "server/rpc/limited_pool.h"
#include "server/rpc/messages.h"
#include "server/rpc/streams.h"

namespace biclique::server {
namespace {

using grpc::ByteBuffer;
using Context = grpc::CallbackServerContext;
using Unary = grpc::ServerUnaryReactor;
using Stream = grpc::ServerWriteReactor<ByteBuffer>;
using Upload = grpc::ServerReadReactor<ByteBuffer>;
using Exchange = grpc::ServerBidiReactor<ByteBuffer, ByteBuffer>;

// Creates, alters, drops and backups have threads of their own, so that queries cannot lock an
// operator out.
constexpr size_t kAdminCalls = 64;
// Stats are never refused. Those that need work wait for one of these.
constexpr size_t kStatsThreads = 64;

template <template <typename> class... Methods>
struct Mix {
  using Type = v1::BicliqueService::Service;
};
template <template <typename> class First, template <typename> class... Rest>
struct Mix<First, Rest...> {
  using Type = First<typename Mix<Rest...>::Type>;
};

using Api = v1::BicliqueService;
using RawService =
    Mix<Api::WithRawCallbackMethod_CreateGraph, Api::WithRawCallbackMethod_ListGraphs,
        Api::WithRawCallbackMethod_DescribeGraph, Api::WithRawCallbackMethod_AlterGraph,
        Api::WithRawCallbackMethod_DropGraph, Api::WithRawCallbackMethod_Apply,
        Api::WithRawCallbackMethod_ApplyStream, Api::WithRawCallbackMethod_Load,
        Api::WithRawCallbackMethod_Watch, Api::WithRawCallbackMethod_ListGroups,
        Api::WithRawCallbackMethod_CountGroups, Api::WithRawCallbackMethod_GetStats,
        Api::WithRawCallbackMethod_GetMaximum, Api::WithRawCallbackMethod_GetCore,
        Api::WithRawCallbackMethod_GetCoreNumbers, Api::WithRawCallbackMethod_Verify,
        Api::WithRawCallbackMethod_ExportEdges, Api::WithRawCallbackMethod_Backup>::Type;

// Deletes itself after End.
class UnaryCall final : public Unary {
 public:
  explicit UnaryCall(ByteBuffer* response) : response_(response) {}

  void SetResponse(const google::protobuf::Message& response) { *response_ = ToBuffer(response); }
  void End(const absl::Status& status) { Finish(ToGrpc(status)); }
  const std::shared_ptr<Caller>& caller() const { return caller_; }

  void OnCancel() override { caller_->Cancel(); }
  void OnDone() override { delete this; }

 private:
  ByteBuffer* const response_;
  const std::shared_ptr<Caller> caller_ = std::make_shared<Caller>();
};

// A call of any shape that fails at once.
template <typename Reactor>
class Refusal final : public Reactor {
 public:
  explicit Refusal(const absl::Status& status) { this->Finish(ToGrpc(status)); }
  void OnDone() override { delete this; }
};

class Service final : public RawService {
 public:
  Service(Registry& registry, RequestStreams& streams, const Tokens& tokens)
      : registry_(registry),
        streams_(streams),
        tokens_(tokens),
        subscribers_(registry.config().max_subscribers),
        admin_calls_(kAdminCalls, "creates, alters, drops and backups", "try again later"),
        queries_(registry.config().max_queries, "queries",
                 "try again later, or raise --max-queries") {}

  Unary* CreateGraph(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    return Admin(&Service::Create, *context, in, out);
  }
  Unary* AlterGraph(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    return Admin(&Service::Alter, *context, in, out);
  }
  Unary* DropGraph(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    return Admin(&Service::Drop, *context, in, out);
  }
  Unary* Backup(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    return Admin(&Service::WriteBackup, *context, in, out);
  }
  Unary* ListGraphs(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    return Immediate(&Service::List, *context, in, out);
  }
  Unary* DescribeGraph(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    return Immediate(&Service::Describe, *context, in, out);
  }
  Unary* GetStats(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    v1::GetStatsRequest request;
    const auto graph = Admit(*context, Role::kRead, *in, request);
    if (!graph.ok()) return new Refusal<Unary>(graph.status());
    auto* call = new UnaryCall(out);
    const auto answer = [call](const absl::StatusOr<v1::GetStatsResponse>& stats) {
      if (stats.ok()) call->SetResponse(*stats);
      call->End(stats.status());
    };
    if (const auto known = KnownStats(**graph)) {
      answer(*known);
    } else {
      stats_calls_.Run([answer, call, graph = *graph] { answer(Stats(*graph, *call->caller())); });
    }
    return call;
  }
  Unary* CountGroups(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    return Query(&Service::Count, *context, in, out);
  }
  Unary* GetCoreNumbers(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    return Query(&Service::ReadCoreNumbers, *context, in, out);
  }
  Unary* Verify(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    return Query(&Service::RunAudit, *context, in, out);
  }

  Unary* Apply(Context* context, const ByteBuffer* in, ByteBuffer* out) override {
    auto* call = new UnaryCall(out);
    if (const absl::Status status = Submit(*context, *in, call); !status.ok()) call->End(status);
    return call;
  }
  Exchange* ApplyStream(Context* context) override {
    const absl::Status allowed = Allow(*context, Role::kWrite);
    return allowed.ok() ? streams_.StartApply() : new Refusal<Exchange>(allowed);
  }
  Upload* Load(Context* context, ByteBuffer* out) override {
    const absl::Status allowed = Allow(*context, Role::kWrite);
    return allowed.ok() ? streams_.StartLoad(out) : new Refusal<Upload>(allowed);
  }

  Stream* Watch(Context* context, const ByteBuffer* in) override {
    v1::WatchRequest request;
    const auto graph = Admit(*context, Role::kRead, *in, request);
    if (!graph.ok()) return new Refusal<Stream>(graph.status());
    Quota::Ticket place = subscribers_.Take();
    if (place == nullptr) {
      return new Refusal<Stream>(Error(
          Code::kResourceExhausted,
          "the daemon serves its limit of {} subscribers; end a watch, or raise --max-subscribers",
          subscribers_.limit()));
    }
    const ResponseStream stream = StartResponseStream(std::move(place));
    const auto start = [stream, request, graph = *graph] {
      return StartWatch(*graph, request, *stream.caller, stream.sink);
    };
    const auto started = [sink = stream.sink](const absl::Status& status) {
      if (!status.ok()) sink->Close(status);
    };
    request.has_snapshot() ? queries_.Run(start, started) : started(start());
    return stream.reactor;
  }

  Stream* GetMaximum(Context* context, const ByteBuffer* in) override {
    v1::GetMaximumRequest request;
    const auto graph = Admit(*context, Role::kRead, *in, request);
    if (!graph.ok()) return new Refusal<Stream>(graph.status());
    const ResponseStream stream = StartResponseStream();
    if (TryGetMaximum(**graph, request, *stream.sink)) {
      stream.sink->Close(absl::OkStatus());
    } else {
      Answer(stream, [stream, request, graph = *graph, deadline = context->deadline()] {
        return server::GetMaximum(*graph, request, deadline, *stream.caller, *stream.sink);
      });
    }
    return stream.reactor;
  }

  Stream* ListGroups(Context* context, const ByteBuffer* in) override {
    return StreamQuery(server::ListGroups, *context, *in);
  }
  Stream* GetCore(Context* context, const ByteBuffer* in) override {
    return StreamQuery(server::GetCore, *context, *in);
  }
  Stream* ExportEdges(Context* context, const ByteBuffer* in) override {
    return StreamQuery(server::ExportEdges, *context, *in);
  }

 private:
  template <typename Request, typename Response>
  using Handler = absl::StatusOr<Response> (Service::*)(const Request&, const Caller&);

  absl::Status Allow(const Context& context, Role role) const {
    const auto& headers = context.client_metadata();
    const auto header = headers.find("authorization");
    return tokens_.Check(header == headers.end()
                             ? std::string_view()
                             : std::string_view(header->second.data(), header->second.size()),
                         role);
  }

  // Checks the token, fills `request`, and finds its graph.
  template <typename Request>
  absl::StatusOr<std::shared_ptr<HostedGraph>> Admit(const Context& context, Role role,
                                                     const ByteBuffer& in, Request& request) {
    BICLIQUE_TRY(Allow(context, role));
    BICLIQUE_TRY(Parse(in, request));
    return registry_.Find(request.graph());
  }

  // Without a pool, `handler` runs on gRPC's thread and must not block.
  template <typename Request, typename Response>
  Unary* Handle(Handler<Request, Response> handler, const absl::Status& allowed, LimitedPool* pool,
                const ByteBuffer* in, ByteBuffer* out) {
    if (!allowed.ok()) return new Refusal<Unary>(allowed);
    auto* call = new UnaryCall(out);
    const auto work = [this, handler, in, call]() -> absl::Status {
      Request request;
      BICLIQUE_TRY(Parse(*in, request));
      BICLIQUE_ASSIGN(const Response response, (this->*handler)(request, *call->caller()));
      call->SetResponse(response);
      return absl::OkStatus();
    };
    const auto end = [call](const absl::Status& status) { call->End(status); };
    pool != nullptr ? pool->Run(work, end) : end(work());
    return call;
  }
  Unary* Immediate(auto handler, const Context& context, const ByteBuffer* in, ByteBuffer* out) {
    return Handle(handler, Allow(context, Role::kRead), nullptr, in, out);
  }
  Unary* Query(auto handler, const Context& context, const ByteBuffer* in, ByteBuffer* out) {
    return Handle(handler, Allow(context, Role::kRead), &queries_, in, out);
  }
  Unary* Admin(auto handler, const Context& context, const ByteBuffer* in, ByteBuffer* out) {
    return Handle(handler, Allow(context, Role::kAdmin), &admin_calls_, in, out);
  }

  void Answer(const ResponseStream& stream, std::function<absl::Status()> query) {
    queries_.Run(std::move(query),
                 [sink = stream.sink](const absl::Status& status) { sink->Close(status); });
  }

  template <typename Request>
  Stream* StreamQuery(absl::Status (*query)(HostedGraph&, const Request&, const Caller&, Sink&),
                      const Context& context, const ByteBuffer& in) {
    Request request;
    const auto graph = Admit(context, Role::kRead, in, request);
    if (!graph.ok()) return new Refusal<Stream>(graph.status());
    const ResponseStream stream = StartResponseStream();
    Answer(stream, [query, stream, request, graph = *graph] {
      return query(*graph, request, *stream.caller, *stream.sink);
    });
    return stream.reactor;
  }

  absl::Status Submit(const Context& context, const ByteBuffer& in, UnaryCall* call) {
    google::protobuf::Arena arena;
    auto& request = *google::protobuf::Arena::CreateMessage<v1::ApplyRequest>(&arena);
    BICLIQUE_ASSIGN(const auto graph, Admit(context, Role::kWrite, in, request));
    BICLIQUE_ASSIGN(auto batch, Batch::ForApply(request.batch(), registry_.config()));
    return graph->Apply(std::move(batch), call->caller(),
                        [call](const absl::StatusOr<v1::BatchResult>& result) {
                          if (result.ok()) {
                            v1::ApplyResponse response;
                            *response.mutable_result() = *result;
                            call->SetResponse(response);
                          }
                          call->End(result.status());
                        });
  }

  absl::StatusOr<v1::BackupResponse> WriteBackup(const v1::BackupRequest& request, const Caller&) {
    return registry_.Backup(request.name());
  }

  absl::StatusOr<v1::CreateGraphResponse> Create(const v1::CreateGraphRequest& request,
                                                 const Caller&) {
    v1::CreateGraphResponse response;
    BICLIQUE_ASSIGN(*response.mutable_info(), registry_.Create(request.graph(), request.options()));
    return response;
  }

  absl::StatusOr<v1::ListGraphsResponse> List(const v1::ListGraphsRequest&, const Caller&) {
    BICLIQUE_ASSIGN(const std::vector<v1::GraphInfo> graphs, registry_.List());
    v1::ListGraphsResponse response;
    response.mutable_graphs()->Add(graphs.begin(), graphs.end());
    return response;
  }

  absl::StatusOr<v1::DescribeGraphResponse> Describe(const v1::DescribeGraphRequest& request,
                                                     const Caller&) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    v1::DescribeGraphResponse response;
    *response.mutable_info() = graph->state()->info();
    return response;
  }

  absl::StatusOr<v1::AlterGraphResponse> Alter(const v1::AlterGraphRequest& request,
                                               const Caller& caller) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    v1::AlterGraphResponse response;
    BICLIQUE_ASSIGN(*response.mutable_info(), graph->Alter(request.options(), caller));
    return response;
  }

  absl::StatusOr<v1::DropGraphResponse> Drop(const v1::DropGraphRequest& request,
                                             const Caller& caller) {
    BICLIQUE_TRY(registry_.Drop(request.graph(), caller));
    return v1::DropGraphResponse();
  }

  absl::StatusOr<v1::CountGroupsResponse> Count(const v1::CountGroupsRequest& request,
                                                const Caller& caller) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    return server::CountGroups(*graph, request, caller);
  }

  absl::StatusOr<v1::GetCoreNumbersResponse> ReadCoreNumbers(
      const v1::GetCoreNumbersRequest& request, const Caller& caller) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    return server::GetCoreNumbers(*graph, request, caller);
  }

  absl::StatusOr<v1::VerifyResponse> RunAudit(const v1::VerifyRequest& request,
                                              const Caller& caller) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    return server::Verify(*graph, caller);
  }

  Registry& registry_;
  RequestStreams& streams_;
  const Tokens& tokens_;
  Quota subscribers_;
  LimitedPool admin_calls_;
  LimitedPool queries_;
  ThreadPool stats_calls_{kStatsThreads};
};

}  // namespace

std::unique_ptr<grpc::Service> MakeService(Registry& registry, RequestStreams& streams,
                                           const Tokens& tokens) {
  return std::make_unique<Service>(registry, streams, tokens);
}

}  // namespace biclique::server
