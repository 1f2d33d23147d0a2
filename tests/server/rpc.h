// A real daemon, called through the generated stub with gRPC's default limits.
#pragma once

#include <gmock/gmock.h>
#include <grpcpp/client_context.h>
#include <grpcpp/create_channel.h>
#include <gtest/gtest.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "biclique/v1/biclique.grpc.pb.h"
#include "tests/server/transcript.h"
#include "tests/support/daemon.h"

namespace biclique::test {

using grpc::StatusCode;
using Stub = v1::BicliqueService::Stub;

MATCHER_P2(Fails, code, text, "") {
  *result_listener << "code " << arg.error_code() << ": " << arg.error_message();
  return arg.error_code() == code && arg.error_message().find(text) != std::string::npos;
}

class Watch {
 public:
  Watch(Stub& stub, v1::WatchRequest request) {
    request.set_graph("g");
    reader_ = stub.Watch(&context_, request);
    ReadTo(0);
  }
  ~Watch() { context_.TryCancel(); }

  // False if the stream ends first.
  bool ReadTo(uint64_t revision) {
    return ReadWhile([&] { return !transcript.cursor || *transcript.cursor < revision; });
  }
  bool ReadSnapshot() {
    return ReadWhile([&] { return transcript.commits.empty(); });
  }
  grpc::Status Finish() {
    ReadWhile([] { return true; });
    return reader_->Finish();
  }
  bool ReadWhile(const std::function<bool()>& more) {
    for (v1::WatchResponse response; more(); transcript.Read(response)) {
      if (ended_ = ended_ || !reader_->Read(&response); ended_) return false;
    }
    return true;
  }

  Transcript transcript;

 private:
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReader<v1::WatchResponse>> reader_;
  bool ended_ = false;
};

inline v1::WatchRequest After(uint64_t revision, const std::string& history_id = "") {
  v1::WatchRequest request;
  request.mutable_after()->set_revision(revision);
  request.mutable_after()->set_history_id(history_id);
  return request;
}

// Works on one graph, "g". A call leaves its outcome in `status_`.
class RpcTest : public testing::Test {
 protected:
  void Start(std::vector<std::string> flags = {}, const v1::GraphOptions& options = {}) {
    daemon_.emplace(std::move(flags), variables_);
    Connect();
    Create(options);
    ASSERT_TRUE(status_.ok()) << status_.error_message();
  }

  void Restart(int signal) {
    daemon_->Restart(signal);
    Connect();
  }

  void Connect() {
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    // A fixed flow-control window, so that a client that does not read soon stalls its stream.
    arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    channel_ = grpc::CreateCustomChannel(daemon_->address(), grpc::InsecureChannelCredentials(),
                                         arguments);
    stub_ = v1::BicliqueService::NewStub(channel_);
  }

  template <typename Request, typename Response>
  Response Call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                Request request = {}) {
    if (request.graph().empty()) request.set_graph("g");
    grpc::ClientContext context;
    Response response;
    status_ = (*stub_.*method)(&context, request, &response);
    return response;
  }

  v1::GraphInfo Create(const v1::GraphOptions& options = {}) {
    v1::CreateGraphRequest request;
    *request.mutable_options() = options;
    return Call(&Stub::CreateGraph, request).info();
  }

  v1::BatchResult Apply(const v1::Batch& batch) {
    v1::ApplyRequest request;
    *request.mutable_batch() = batch;
    return Call(&Stub::Apply, request).result();
  }

  v1::BatchResult Load(const v1::Batch& batch, bool last = true) {
    grpc::ClientContext context;
    v1::LoadResponse response;
    const auto writer = stub_->Load(&context, &response);
    v1::LoadRequest request;
    request.set_graph("g");
    request.set_id(batch.id());
    *request.mutable_edges() = batch.updates();
    writer->Write(request);
    request.Clear();
    request.set_last(last);
    writer->Write(request);
    writer->WritesDone();
    status_ = writer->Finish();
    return response.result();
  }

  std::vector<ReadGroup> List(v1::ListGroupsRequest request = {}, bool* truncated = nullptr) {
    request.set_graph("g");
    grpc::ClientContext context;
    const auto reader = stub_->ListGroups(&context, request);
    GroupReader groups;
    for (v1::ListGroupsResponse response; reader->Read(&response);) {
      groups.Read(response.groups());
      if (truncated != nullptr) *truncated = response.truncated();
    }
    status_ = reader->Finish();
    return groups.Take();
  }

  v1::GetStatsResponse Stats() { return Call(&Stub::GetStats); }

  std::vector<std::string> variables_;  // For the daemon that Start starts.
  std::optional<Daemon> daemon_;
  std::shared_ptr<grpc::Channel> channel_;
  std::unique_ptr<Stub> stub_;
  grpc::Status status_;
};

}  // namespace biclique::test
