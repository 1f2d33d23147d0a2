// The calls of Client that change edges. Each carries an id, which makes it safe to repeat.
#include <grpcpp/channel.h>

#include <array>
#include <deque>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/client.h"
#include "client/connection.h"
#include "client/names.h"
#include "client/wire.h"
#include "core/base/scratch.h"
#include "proto/load_edges.h"

namespace biclique::client {
namespace {

// The daemon must remember at least this many batch ids.
constexpr size_t kMaxUnconfirmed = 128;
constexpr size_t kMaxUnconfirmedBytes = size_t{16} << 20;
constexpr size_t kLoadRequestBytes = size_t{256} << 10;

class StreamWriter final : public BatchWriter {
 public:
  StreamWriter(std::shared_ptr<Connection> connection, std::string graph, ResultCallback on_result,
               CallOptions call)
      : connection_(std::move(connection)),
        graph_(std::move(graph)),
        on_result_(std::move(on_result)),
        call_(std::move(call)),
        retrier_(*connection_, call_),
        status_(CheckGraphName(graph_)) {}

  ~StreamWriter() override {
    if (stream_ == nullptr) return;
    attempt_->context()->TryCancel();
    stream_->Finish();
  }

  absl::Status Write(std::span<const EdgeUpdate> updates, const BatchOptions& options) override {
    if (!status_.ok()) return status_;
    v1::ApplyStreamRequest request;
    request.set_graph(graph_);
    if (auto refusal = Encode(updates, options, *request.mutable_batch()); !refusal.ok()) {
      if (Flush().ok()) status_ = refusal;
      return status_;
    }
    const size_t bytes = request.ByteSizeLong();
    unconfirmed_.push_back({std::move(request), bytes});
    unconfirmed_bytes_ += bytes;
    return Pump(kMaxUnconfirmed - 1);
  }

  absl::Status Flush() override { return unconfirmed_.empty() ? status_ : Pump(0); }

 private:
  struct Pending {
    v1::ApplyStreamRequest request;
    size_t bytes;
  };

  // Sends everything, and waits until at most `allowed` batches are unconfirmed.
  absl::Status Pump(size_t allowed) {
    if (status_.ok()) status_ = connection_->Reach(call_);
    while (status_.ok() && !Exchange(allowed)) {
      // Results that came before the failure still count.
      while (Confirm()) {
      }
      const grpc::Status end = stream_->Finish();
      stream_.reset();
      if (unconfirmed_.empty()) break;
      status_ = retrier_.Backoff(
          *attempt_, end.ok() ? absl::UnavailableError("the stream ended early") : FromGrpc(end));
    }
    return status_;
  }

  // False if the stream broke.
  bool Exchange(size_t allowed) {
    if (stream_ == nullptr) {
      attempt_ = std::make_unique<Attempt>(*connection_, call_, graph_);
      stream_ = attempt_->stub().ApplyStream(attempt_->context());
      sent_ = 0;
    }
    while (sent_ < unconfirmed_.size()) {
      if (!stream_->Write(unconfirmed_[sent_++].request)) return false;
    }
    while (unconfirmed_.size() > allowed || unconfirmed_bytes_ > kMaxUnconfirmedBytes) {
      if (!Confirm()) return false;
    }
    return true;
  }

  bool Confirm() {
    v1::ApplyStreamResponse response;
    if (!stream_->Read(&response) || sent_ == 0) return false;
    unconfirmed_bytes_ -= unconfirmed_.front().bytes;
    unconfirmed_.pop_front();
    --sent_;
    retrier_.Progressed();
    attempt_->Saw(response.result().revision());
    if (on_result_) on_result_(Decode(response.result()));
    return true;
  }

  std::shared_ptr<Connection> connection_;
  std::string graph_;
  ResultCallback on_result_;
  CallOptions call_;
  Retrier retrier_;
  absl::Status status_;

  std::deque<Pending> unconfirmed_;
  size_t unconfirmed_bytes_ = 0;
  size_t sent_ = 0;  // How many of them went out on this stream.
  std::unique_ptr<Attempt> attempt_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::ApplyStreamRequest, v1::ApplyStreamResponse>>
      stream_;
};

// Each is a LoadRequest, with its edges first.
absl::StatusOr<std::vector<grpc::ByteBuffer>> PackLoad(const std::string& graph,
                                                       EdgeSource source) {
  std::vector<grpc::ByteBuffer> packed;
  v1::LoadRequest head;
  head.set_graph(graph);
  head.set_id(RandomId());
  std::vector<char> bytes;
  size_t size = 0;
  const auto pack = [&] {
    const std::array slices = {grpc::Slice(bytes.data(), std::exchange(size, 0)),
                               grpc::Slice(head.SerializeAsString())};
    packed.emplace_back(slices.data(), slices.size());
    head.Clear();
  };
  for (uint64_t count = 0;;) {
    BICLIQUE_ASSIGN(const auto edges, source());
    if (edges.empty()) break;
    for (const EdgeUpdate& edge : edges) {
      ++count;
      if (edge.left.empty() || edge.right.empty() || !IsValidUtf8(edge.left) ||
          !IsValidUtf8(edge.right)) {
        absl::Status status = CheckVertexName(edge.left, "left");
        status.Update(CheckVertexName(edge.right, "right"));
        return absl::Status(status.code(), absl::StrCat("edge ", count, ": ", status.message()));
      }
      char* start = AtLeast(bytes, size + api::MostEdgeBytes(edge));
      size = api::WriteEdge(edge, start + size) - start;
      if (size >= kLoadRequestBytes) pack();
    }
  }
  head.set_last(true);
  pack();
  return packed;
}

}  // namespace

absl::StatusOr<BatchResult> Client::Apply(const std::string& graph,
                                          std::span<const EdgeUpdate> updates,
                                          const BatchOptions& options,
                                          const CallOptions& call) const {
  v1::ApplyRequest request;
  request.set_graph(graph);
  BICLIQUE_TRY(CheckGraphName(graph));
  BICLIQUE_TRY(Encode(updates, options, *request.mutable_batch()));
  v1::ApplyResponse response;
  BICLIQUE_TRY(CallWithRetries(*connection_, call, graph, [&](Attempt& attempt) {
    grpc::Status end = attempt.stub().Apply(attempt.context(), request, &response);
    attempt.Saw(response.result().revision());
    return end;
  }));
  return Decode(response.result());
}

std::unique_ptr<BatchWriter> Client::NewBatchWriter(const std::string& graph,
                                                    ResultCallback on_result,
                                                    const CallOptions& call) const {
  return std::make_unique<StreamWriter>(connection_, graph, std::move(on_result), call);
}

absl::StatusOr<BatchResult> Client::Load(const std::string& graph, EdgeSource source,
                                         const CallOptions& call) const {
  BICLIQUE_TRY(CheckGraphName(graph));
  BICLIQUE_ASSIGN(const auto packed, PackLoad(graph, source));
  v1::LoadResponse response;
  BICLIQUE_TRY(CallWithRetries(*connection_, call, graph, [&](Attempt& attempt) {
    // As the stub's Load, which takes only parsed requests.
    const grpc::internal::RpcMethod method("/biclique.v1.BicliqueService/Load",
                                           grpc::internal::RpcMethod::CLIENT_STREAMING);
    const std::unique_ptr<grpc::ClientWriter<grpc::ByteBuffer>> stream(
        grpc::internal::ClientWriterFactory<grpc::ByteBuffer>::Create(
            attempt.channel(), method, attempt.context(), &response));
    for (const grpc::ByteBuffer& request : packed) {
      if (!stream->Write(request)) break;
    }
    stream->WritesDone();
    grpc::Status end = stream->Finish();
    attempt.Saw(response.result().revision());
    return end;
  }));
  return Decode(response.result());
}

}  // namespace biclique::client
