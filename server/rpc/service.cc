#include "server/rpc/service.h"

#include <grpcpp/server_context.h>

#include <charconv>
#include <map>
#include <utility>

#include "biclique/v1/biclique.grpc.pb.h"
#include "server/base/status.h"
#include "server/queries/queries.h"
#include "server/rpc/call.h"
#include "server/rpc/limited_pool.h"
#include "server/rpc/messages.h"

namespace biclique::server {
namespace {

using grpc::ByteBuffer;
using Context = grpc::CallbackServerContext;
using CallPtr = std::shared_ptr<Call>;

// Creates, alters, drops and backups have threads of their own, so that queries cannot lock an
// operator out.
constexpr size_t kAdminCalls = 64;
// Stats are never refused. Those that need work wait for one of these.
constexpr size_t kStatsThreads = 64;
// So many reads of a replica wait for its topic at once, and so many watches for a listing in the
// background. Further ones wait for them.
constexpr size_t kWaitingReads = 256;

std::string_view HeaderOf(const Context& context, const char* name) {
  const auto& headers = context.client_metadata();
  const auto header = headers.find(name);
  if (header == headers.end()) return {};
  return {header->second.data(), header->second.size()};
}

// Empty if the request is about all graphs.
std::string GraphOf(const auto& request) {
  if constexpr (requires { request.graph(); }) return request.graph();
  return {};
}

// The revision that the client is known to have seen.
uint64_t SeenBy(const auto& request, uint64_t header) {
  if constexpr (requires { request.after(); }) return std::max(header, request.after().revision());
  return header;
}

class Refusal final : public Reactor {
 public:
  explicit Refusal(const absl::Status& status) { Finish(ToGrpc(status)); }
  void OnDone() override { delete this; }
};

template <typename Response>
void Reply(Call& call, const absl::StatusOr<Response>& response) {
  response.ok() ? call.Reply(Frame::Of(response->SerializeAsString()))
                : call.Close(response.status());
}

// A response whose only field is `info`.
template <typename Response>
absl::StatusOr<Response> WithInfo(const absl::StatusOr<v1::GraphInfo>& info) {
  Response response;
  BICLIQUE_ASSIGN(*response.mutable_info(), info);
  return response;
}

// Reflection lists a service only if one of its methods is registered by name. ApplyStream can be,
// because it is a stream in both directions anyway. The generic service gets the rest.
class NamedService final
    : public v1::BicliqueService::WithRawCallbackMethod_ApplyStream<v1::BicliqueService::Service> {
 public:
  explicit NamedService(std::function<Reactor*(Context&)> start_apply)
      : start_apply_(std::move(start_apply)) {
    const auto& service = *v1::Batch::descriptor()->file()->service(0);
    for (int i = 0; i < service.method_count(); ++i) {
      if (service.method(i)->name() != "ApplyStream") MarkMethodGeneric(i);
    }
  }

  using WithRawCallbackMethod_ApplyStream::ApplyStream;
  Reactor* ApplyStream(Context* context) override { return start_apply_(*context); }

 private:
  const std::function<Reactor*(Context&)> start_apply_;
};

class Service final : public grpc::CallbackGenericService {
 public:
  Service(grpc::ServerBuilder& builder, Sequencer& sequencer, RequestStreams& streams,
          const Tokens& tokens, RequestMemory& memory)
      : sequencer_(sequencer),
        registry_(sequencer.registry()),
        tokens_(tokens),
        memory_(memory),
        subscribers_(registry_.config().max_subscribers),
        admin_calls_(kAdminCalls, "creates, alters, drops and backups", "try again later"),
        queries_(registry_.config().max_queries, "queries",
                 "try again later, or raise --max-queries"),
        snapshots_(registry_.config().max_queries) {
    AddAdminCalls();
    Add("ApplyStream", Role::kWrite, [&streams](Context&) { return streams.StartApply(); });
    Add("Load", Role::kWrite, [&streams](Context&) { return streams.StartLoad(); });
    AddCall("Apply", Role::kWrite, &Service::Apply);
    AddCall("ListGraphs", Role::kRead, &Service::List);
    AddCall("DescribeGraph", Role::kRead, &Service::Describe);
    AddCall("GetStats", Role::kRead, &Service::GetStats);
    AddCall("GetMaximum", Role::kRead, &Service::GetMaximum);
    AddCall("Watch", Role::kRead, &Service::Watch);
    AddCall("WatchPaced", Role::kRead, &Service::Watch);
    AddQuery("CountGroups", CountGroups);
    AddQuery("GetPositions", GetPositions);
    AddQuery("GetCoreNumbers", GetCoreNumbers);
    AddQuery(
        "Verify", +[](HostedGraph& graph, const v1::VerifyRequest&, const Caller& caller) {
          return Verify(graph, caller);
        });
    AddQuery("ListGroups", ListGroups);
    AddQuery("GetCore", GetCore);
    AddQuery("GetCover", GetCover);
    AddQuery("GetRules", GetRules);
    AddQuery("GetRings", GetRings);
    AddQuery("GetIgnored", GetIgnored);
    AddQuery("ExportEdges", ExportEdges);
    AddQuery("DescribeRevision", DescribeRevision);
    AddQuery("DiffGroups", DiffGroups);
    AddQuery("DiffEdges", DiffEdges);
    builder.RegisterService(&named_).RegisterCallbackGenericService(this);
  }

  Reactor* CreateReactor(grpc::GenericCallbackServerContext* context) override {
    return Start(context->method(), *context);
  }

 private:
  struct Method {
    Role role;
    std::function<Reactor*(Context&)> start;
  };

  static std::string PathOf(const char* name) { return fmt::format("/{}/{}", kServiceName, name); }

  Reactor* Start(const std::string& path, Context& context) {
    const auto method = methods_.find(path);
    if (method == methods_.end()) {
      return new Refusal(Error(Code::kUnimplemented,
                               "this bicliqued has no call {}; a newer one may have it",
                               Quote(path)));
    }
    const absl::Status allowed =
        tokens_.Check(HeaderOf(context, "authorization"), method->second.role);
    return allowed.ok() ? method->second.start(context) : new Refusal(allowed);
  }

  void AddAdminCalls() {
    AddAdmin<v1::CreateGraphRequest>(
        "CreateGraph", [this](const auto& request, const Caller& caller) {
          return WithInfo<v1::CreateGraphResponse>(
              sequencer_.Create(request.graph(), request.options(), caller));
        });
    AddAdmin<v1::AlterGraphRequest>(
        "AlterGraph", [this](const auto& request, const Caller& caller) {
          return WithInfo<v1::AlterGraphResponse>(
              sequencer_.Alter(request.graph(), request.options(), caller));
        });
    AddAdmin<v1::DropGraphRequest>(
        "DropGraph",
        [this](const auto& request, const Caller& caller) -> absl::StatusOr<v1::DropGraphResponse> {
          BICLIQUE_TRY(sequencer_.Drop(request.graph(), caller));
          return v1::DropGraphResponse();
        });
    AddAdmin<v1::BackupRequest>("Backup", [this](const auto& request, const Caller&) {
      return sequencer_.Backup(request.name());
    });
  }

  // `start` runs once the token is accepted.
  void Add(const char* name, Role role, std::function<Reactor*(Context&)> start) {
    methods_[PathOf(name)] = {role, std::move(start)};
  }

  // `handle` gets the parsed request, as a Call::Handler gets the bytes.
  template <typename Request>
  void AddParsed(const char* name, Role role,
                 std::function<absl::Status(const Request&, const CallPtr&)> handle) {
    const bool waits = role == Role::kRead && !registry_.config().replication_topic.empty();
    Add(name, role, [this, waits, handle = std::move(handle)](Context& context) {
      uint64_t seen = 0;
      const std::string_view header = waits ? HeaderOf(context, "biclique-at-least") : "";
      std::from_chars(header.begin(), header.end(), seen);
      return Call::Start(context.deadline(), [this, waits, seen, &handle](const ByteBuffer& bytes,
                                                                          const CallPtr& call) {
        google::protobuf::Arena arena;
        Request& request = *Request::default_instance().New(&arena);
        BICLIQUE_TRY(Parse(bytes, registry_.config().max_request_bytes, request));
        if (!waits) return handle(request, call);
        AfterTopic(GraphOf(request), SeenBy(request, seen), call,
                   [&handle, request, call] { return handle(request, call); });
        return absl::OkStatus();
      });
    });
  }

  void AfterTopic(const std::string& graph, uint64_t seen, const CallPtr& call,
                  std::function<absl::Status()> read) {
    behind_topic_.Run([this, graph, seen, call, read = std::move(read)] {
      if (call->closed()) return;
      absl::Status status = sequencer_.BeforeRead(graph, seen);
      if (status.ok()) status = read();
      if (!status.ok()) call->Close(status);
    });
  }

  template <typename Request>
  void AddCall(const char* name, Role role,
               absl::Status (Service::*handle)(const Request&, const CallPtr&)) {
    AddParsed<Request>(name, role, std::bind_front(handle, this));
  }

  template <typename Request>
  void AddAdmin(const char* name, auto answer) {
    AddParsed<Request>(
        name, Role::kAdmin, [this, answer](const Request& request, const CallPtr& call) {
          Answer(admin_calls_, call,
                 [answer, request, call] { return answer(request, *call->caller()); });
          return absl::OkStatus();
        });
  }

  template <typename Request, typename Response>
  void AddQuery(const char* name, UnaryQuery<Request, Response>* query) {
    AddParsed<Request>(
        name, Role::kRead, [this, query](const Request& request, const CallPtr& call) {
          BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
          Answer(queries_, call, [=] { return query(*graph, request, *call->caller()); });
          return absl::OkStatus();
        });
  }

  template <typename Request>
  void AddQuery(const char* name, StreamQuery<Request>* query) {
    AddParsed<Request>(
        name, Role::kRead, [this, query](const Request& request, const CallPtr& call) {
          BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
          Stream(call, [=] { return query(*graph, request, *call->caller(), *call); });
          return absl::OkStatus();
        });
  }

  // Replies with the response that `work` returns.
  static void Answer(LimitedPool& pool, const CallPtr& call, auto work) {
    const auto bytes = std::make_shared<std::string>();
    pool.Run(
        [work = std::move(work), bytes] {
          const auto response = work();
          if (response.ok()) *bytes = response->SerializeAsString();
          return response.status();
        },
        [call, bytes](const absl::Status& status) {
          status.ok() ? call->Reply(Frame::Of(std::move(*bytes))) : call->Close(status);
        });
  }

  void Stream(const CallPtr& call, std::function<absl::Status()> query) {
    queries_.Run(std::move(query), [call](const absl::Status& status) { call->Close(status); });
  }

  absl::Status Apply(const v1::ApplyRequest& request, const CallPtr& call) {
    BICLIQUE_ASSIGN(const Sequencer::Inlet inlet, sequencer_.OpenInlet(request.graph()));
    BICLIQUE_ASSIGN(auto batch, Batch::ForApply(request.batch(), registry_.config()));
    return inlet(std::move(batch), call->caller(),
                 [call](const absl::StatusOr<v1::BatchResult>& result) {
                   if (!result.ok()) return call->Close(result.status());
                   v1::ApplyResponse response;
                   *response.mutable_result() = *result;
                   call->Reply(Frame::Of(response.SerializeAsString()));
                 });
  }

  absl::Status List(const v1::ListGraphsRequest&, const CallPtr& call) {
    BICLIQUE_ASSIGN(const std::vector<v1::GraphInfo> graphs, registry_.List());
    v1::ListGraphsResponse response;
    response.mutable_graphs()->Add(graphs.begin(), graphs.end());
    call->Reply(Frame::Of(response.SerializeAsString()));
    return absl::OkStatus();
  }

  absl::Status Describe(const v1::DescribeGraphRequest& request, const CallPtr& call) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    Reply(*call, WithInfo<v1::DescribeGraphResponse>(graph->state()->info()));
    return absl::OkStatus();
  }

  absl::Status GetStats(const v1::GetStatsRequest& request, const CallPtr& call) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    if (request.wait_for_listing()) {
      Answer(queries_, call, [call, graph]() -> absl::StatusOr<v1::GetStatsResponse> {
        BICLIQUE_TRY(graph->AwaitListing(*call->caller()).status());
        return Stats(*graph, *call->caller());
      });
    } else if (const auto known = KnownStats(*graph)) {
      call->Reply(Frame::Of(known->SerializeAsString()));
    } else {
      stats_calls_.Run([call, graph] { Reply(*call, Stats(*graph, *call->caller())); });
    }
    return absl::OkStatus();
  }

  absl::Status GetMaximum(const v1::GetMaximumRequest& request, const CallPtr& call) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    if (TryGetMaximum(*graph, request, *call)) {
      call->Close(absl::OkStatus());
    } else {
      Stream(call, [=] { return server::GetMaximum(*graph, request, *call->caller(), *call); });
    }
    return absl::OkStatus();
  }

  absl::Status Watch(const v1::WatchRequest& request, const CallPtr& call) {
    BICLIQUE_ASSIGN(const auto graph, registry_.Find(request.graph()));
    const Quota::Ticket place = subscribers_.Take();
    if (place == nullptr) {
      return Error(
          Code::kResourceExhausted,
          "the daemon serves its limit of {} subscribers; end a watch, or raise --max-subscribers",
          subscribers_.limit());
    }
    call->Hold(place);
    if (request.has_every_seconds()) call->ReadOn();
    memory_.CountSubscribers(subscribers_.used());
    const std::string replica = sequencer_.replica_id();
    const std::optional<uint64_t> awaited = AwaitedBy(request, *graph->state());
    if (!awaited && !request.has_snapshot()) {
      return StartWatch(*graph, request, *call->caller(), call, replica);
    }
    // All watchers ask at once after a reset, so they wait their turn. Their places bound the
    // queue.
    auto start = [graph, request, call, place, replica] {
      absl::Status status = graph->Check(*call->caller());
      if (status.ok()) status = StartWatch(*graph, request, *call->caller(), call, replica);
      if (!status.ok()) call->Close(status);
    };
    if (!awaited) {
      snapshots_.Run(std::move(start));
      return absl::OkStatus();
    }
    behind_listing_.Run([this, graph, call, awaited, start = std::move(start)] {
      graph->AwaitListing(*call->caller(), awaited).IgnoreError();  // `start` checks again.
      snapshots_.Run(start);
    });
    return absl::OkStatus();
  }

  Sequencer& sequencer_;
  Registry& registry_;
  const Tokens& tokens_;
  RequestMemory& memory_;
  std::map<std::string, Method> methods_;  // By path.
  NamedService named_{[this](Context& context) { return Start(PathOf("ApplyStream"), context); }};
  Quota subscribers_;
  LimitedPool admin_calls_;
  LimitedPool queries_;
  ThreadPool snapshots_;
  ThreadPool stats_calls_{kStatsThreads};
  ThreadPool behind_listing_{kWaitingReads};
  ThreadPool behind_topic_{kWaitingReads};
};

}  // namespace

std::unique_ptr<grpc::CallbackGenericService> AddService(grpc::ServerBuilder& builder,
                                                         Sequencer& sequencer,
                                                         RequestStreams& streams,
                                                         const Tokens& tokens,
                                                         RequestMemory& memory) {
  return std::make_unique<Service>(builder, sequencer, streams, tokens, memory);
}

}  // namespace biclique::server
