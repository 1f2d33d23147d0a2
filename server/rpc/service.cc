#include "server/rpc/service.h"

#include <utility>

#include "biclique/v1/biclique.grpc.pb.h"
#include "server/base/status.h"
#include "server/base/thread_pool.h"
#include "server/graphs/index_queries.h"
#include "server/graphs/queries.h"
#include "server/rpc/messages.h"
#include "server/rpc/streams.h"

namespace biclique::server {
namespace {

using grpc::ByteBuffer;
using Context = grpc::CallbackServerContext;
using Unary = grpc::ServerUnaryReactor;
using Stream = grpc::ServerWriteReactor<ByteBuffer>;

// Calls beyond these numbers wait for a thread. Streams run at their clients' pace, so they have a
// pool of their own, and so do the searches and waits for a maximum, which may never end.
constexpr size_t kCallThreads = 64;
constexpr size_t kStreamThreads = 64;
constexpr size_t kSearchThreads = 64;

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
        Api::WithRawCallbackMethod_GetCoreNumbers, Api::WithRawCallbackMethod_Verify>::Type;

// Deletes itself after Answer or Fail.
class UnaryCall final : public Unary {
 public:
  explicit UnaryCall(ByteBuffer* response) : response_(response) {}

  void Fail(const absl::Status& status) { Finish(ToGrpc(status)); }
  void Answer(const google::protobuf::Message& response) {
    *response_ = ToBuffer(response);
    Finish(grpc::Status::OK);
  }
  const std::shared_ptr<Caller>& caller() const { return caller_; }

  void OnCancel() override { caller_->Cancel(); }
  void OnDone() override { delete this; }

 private:
  ByteBuffer* const response_;
  const std::shared_ptr<Caller> caller_ = std::make_shared<Caller>();
};

class Service final : public RawService {
 public:
  Service(Registry& registry, RequestStreams& streams) : registry_(registry), streams_(streams) {}

  Unary* CreateGraph(Context*, const ByteBuffer* in, ByteBuffer* out) override {
    return Blocking(&Service::Create, in, out);
  }
  Unary* ListGraphs(Context*, const ByteBuffer* in, ByteBuffer* out) override {
    return Immediate(&Service::List, in, out);
  }
  Unary* DescribeGraph(Context*, const ByteBuffer* in, ByteBuffer* out) override {
    return Immediate(&Service::Describe, in, out);
  }
  Unary* AlterGraph(Context*, const ByteBuffer* in, ByteBuffer* out) override {
    return Blocking(&Service::Alter, in, out);
  }
  Unary* DropGraph(Context*, const ByteBuffer* in, ByteBuffer* out) override {
    return Blocking(&Service::Drop, in, out);
  }
  Unary* CountGroups(Context*, const ByteBuffer* in, ByteBuffer* out) override {
    return Blocking(&Service::Count, in, out);
  }
  Unary* GetCoreNumbers(Context*, const ByteBuffer* in, ByteBuffer* out) override {
    return Blocking(&Service::ReadCoreNumbers, in, out);
  }
  Unary* GetStats(Context*, const ByteBuffer* in, ByteBuffer* out) override {
    return Immediate(&Service::ReadStats, in, out);
  }
  Unary* Verify(Context*, const ByteBuffer* in, ByteBuffer* out) override {
    return Blocking(&Service::RunAudit, in, out);
  }

  Unary* Apply(Context*, const ByteBuffer* in, ByteBuffer* out) override {
    auto* call = new UnaryCall(out);
    if (const absl::Status status = Submit(*in, call); !status.ok()) call->Fail(status);
    return call;
  }

  grpc::ServerBidiReactor<ByteBuffer, ByteBuffer>* ApplyStream(Context*) override {
    return streams_.StartApply();
  }

  grpc::ServerReadReactor<ByteBuffer>* Load(Context*, ByteBuffer* out) override {
    return streams_.StartLoad(out);
  }

  Stream* Watch(Context*, const ByteBuffer* in) override {
    const ResponseStream stream = StartResponseStream();
    v1::WatchRequest request;
    const auto graph = ParseAndFind(*in, request);
    const auto start = [stream, request, graph] {
      const absl::Status status =
          graph.ok() ? StartWatch(**graph, request, *stream.caller, stream.sink) : graph.status();
      if (!status.ok()) stream.sink->Close(status);
    };
    if (request.has_snapshot()) {
      stream_threads_.Run(start);
    } else {
      start();
    }
    return stream.reactor;
  }

  Stream* ListGroups(Context*, const ByteBuffer* in) override {
    const ResponseStream stream = StartResponseStream();
    v1::ListGroupsRequest request;
    const auto graph = ParseAndFind(*in, request);
    stream_threads_.Run([stream, request, graph] {
      stream.sink->Close(graph.ok()
                             ? server::ListGroups(**graph, request, *stream.caller, *stream.sink)
                             : graph.status());
    });
    return stream.reactor;
  }

  Stream* GetMaximum(Context* context, const ByteBuffer* in) override {
    const ResponseStream stream = StartResponseStream();
    v1::GetMaximumRequest request;
    const auto graph = ParseAndFind(*in, request);
    if (!graph.ok() || TryGetMaximum(**graph, request, *stream.sink)) {
      stream.sink->Close(graph.status());
    } else {
      search_threads_.Run([stream, request, graph = *graph, deadline = context->deadline()] {
        stream.sink->Close(
            server::GetMaximum(*graph, request, deadline, *stream.caller, *stream.sink));
      });
    }
    return stream.reactor;
  }

  Stream* GetCore(Context*, const ByteBuffer* in) override {
    const ResponseStream stream = StartResponseStream();
    v1::GetCoreRequest request;
    const auto graph = ParseAndFind(*in, request);
    stream_threads_.Run([stream, request, graph] {
      stream.sink->Close(graph.ok()
                             ? server::GetCore(**graph, request, *stream.caller, *stream.sink)
                             : graph.status());
    });
    return stream.reactor;
  }

 private:
  template <typename Request, typename Response>
  using Handler = absl::StatusOr<Response> (Service::*)(const Request&, const Caller&);

  template <typename Request, typename Response>
  void Handle(Handler<Request, Response> handler, const ByteBuffer& in, UnaryCall& call) {
    Request request;
    if (const absl::Status parsed = Parse(in, request); !parsed.ok()) return call.Fail(parsed);
    const absl::StatusOr<Response> response = (this->*handler)(request, *call.caller());
    response.ok() ? call.Answer(*response) : call.Fail(response.status());
  }

  template <typename Request, typename Response>
  Unary* Immediate(Handler<Request, Response> handler, const ByteBuffer* in, ByteBuffer* out) {
    auto* call = new UnaryCall(out);
    Handle(handler, *in, *call);
    return call;
  }

  template <typename Request, typename Response>
  Unary* Blocking(Handler<Request, Response> handler, const ByteBuffer* in, ByteBuffer* out) {
    auto* call = new UnaryCall(out);
    call_threads_.Run([this, handler, in, call] { Handle(handler, *in, *call); });
    return call;
  }

  template <typename Request>
  absl::StatusOr<std::shared_ptr<HostedGraph>> ParseAndFind(const ByteBuffer& in,
                                                            Request& request) {
    BICLIQUE_TRY(Parse(in, request));
    return registry_.Find(request.graph());
  }

  absl::Status Submit(const ByteBuffer& in, UnaryCall* call) {
    google::protobuf::Arena arena;
    auto& request = *google::protobuf::Arena::CreateMessage<v1::ApplyRequest>(&arena);
    BICLIQUE_ASSIGN(const auto graph, ParseAndFind(in, request));
    BICLIQUE_ASSIGN(auto batch, Batch::ForApply(request.batch(), registry_.config()));
    graph->Apply(std::move(batch), call->caller(),
                 [call](const absl::StatusOr<v1::BatchResult>& result) {
                   if (!result.ok()) return call->Fail(result.status());
                   v1::ApplyResponse response;
                   *response.mutable_result() = *result;
                   call->Answer(response);
                 });
    return absl::OkStatus();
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

  absl::StatusOr<v1::GetStatsResponse> ReadStats(const v1::GetStatsRequest& request,
                                                 const Caller&) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    return Stats(*graph);
  }

  absl::StatusOr<v1::VerifyResponse> RunAudit(const v1::VerifyRequest& request,
                                              const Caller& caller) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    return server::Verify(*graph, caller);
  }

  Registry& registry_;
  RequestStreams& streams_;
  ThreadPool call_threads_{kCallThreads};
  ThreadPool stream_threads_{kStreamThreads};
  ThreadPool search_threads_{kSearchThreads};
};

}  // namespace

std::unique_ptr<grpc::Service> MakeService(Registry& registry, RequestStreams& streams) {
  return std::make_unique<Service>(registry, streams);
}

}  // namespace biclique::server
