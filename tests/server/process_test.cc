#include <grpcpp/generic/generic_stub.h>

#include <filesystem>
#include <future>

#include "server/storage/graph_store.h"
#include "tests/server/rpc.h"

namespace biclique::test {
namespace {

using testing::HasSubstr;

class ProcessTest : public RpcTest {
 protected:
  // Exchanges one serialized message each way, which also suits a streaming method.
  std::string RawCall(const std::string& method, const std::string& request) {
    grpc::GenericStub stub(channel_);
    grpc::ClientContext context;
    const grpc::Slice slice(request);
    const grpc::ByteBuffer in(&slice, 1);
    grpc::ByteBuffer out;
    std::promise<grpc::Status> done;
    stub.UnaryCall(&context, method, {}, &in, &out,
                   [&](const grpc::Status& status) { done.set_value(status); });
    status_ = done.get_future().get();
    grpc::Slice response;
    return out.DumpToSingleSlice(&response).ok() ? std::string(response.begin(), response.end())
                                                 : "";
  }

  TempDir dir_;
};

TEST_F(ProcessTest, APortInUseIsNamedAndNoFolderIsMade) {
  Start();
  const Outcome second = RunProgram(
      {Daemon::program(), "--listen", daemon_->address(), "--data-dir", dir_.Path("other")});
  EXPECT_EQ(second.code, 1);
  EXPECT_THAT(second.err, HasSubstr(daemon_->address() + ": the port is already in use"));
  EXPECT_FALSE(std::filesystem::exists(dir_.Path("other")));
}

TEST_F(ProcessTest, ALockedFolderIsNamedAndItsOwnerCarriesOn) {
  Start();
  const Outcome second =
      RunProgram({Daemon::program(), "--listen", "127.0.0.1:0", "--data-dir", daemon_->data_dir()});
  EXPECT_EQ(second.code, 1);
  EXPECT_THAT(second.err, HasSubstr("locked by another bicliqued"));
  EXPECT_EQ(Apply(MakeBatch(Block(1, 1))).revision(), 1);
}

TEST_F(ProcessTest, ABadFlagIsNamed) {
  for (const std::string flag : {"--history-size=lots", "--threads=0", "--max-work=-1",
                                 "--max-name-bytes=65537", "--listen=7411"}) {
    const Outcome outcome = RunProgram(
        {Daemon::program(), "--listen=127.0.0.1:0", "--data-dir", dir_.Path("data"), flag});
    EXPECT_NE(outcome.code, 0);
    EXPECT_THAT(outcome.err, HasSubstr(flag.substr(0, flag.find('='))));
  }
}

TEST_F(ProcessTest, ServesHealthAndReflection) {
  Start();
  const std::string serving = "\x08\x01";
  EXPECT_EQ(RawCall("/grpc.health.v1.Health/Check", ""), serving);
  const std::string reflect = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";
  const std::string service = "biclique.v1.BicliqueService";
  const std::string list_services = "\x3a\x01*";
  EXPECT_THAT(RawCall(reflect, list_services), HasSubstr(service));
  const std::string file_containing = {'\x22', static_cast<char>(service.size())};
  EXPECT_THAT(RawCall(reflect, file_containing + service), HasSubstr("ApplyStreamRequest"));
  EXPECT_THAT(RawCall(reflect,
                      "\x22\x15"
                      "grpc.health.v1.Health"),
              HasSubstr("NOT_SERVING"));

  RawCall("/" + service + "/Apply", "\xff");
  EXPECT_THAT(status_, Fails(StatusCode::INVALID_ARGUMENT, "not a valid biclique.v1.ApplyRequest"));
  RawCall("/" + service + "/Foretell", "");
  EXPECT_THAT(status_, Fails(StatusCode::UNIMPLEMENTED, "has no call"));
}

TEST_F(ProcessTest, SigtermEndsOpenStreamsAsUnavailable) {
  Start();
  Watch watch(*stub_, {});
  grpc::ClientContext loading;
  v1::LoadResponse loaded;
  const auto load = stub_->Load(&loading, &loaded);
  grpc::ClientContext applying;
  const auto apply = stub_->ApplyStream(&applying);
  v1::ApplyStreamRequest request;
  request.set_graph("g");
  v1::ApplyStreamResponse response;
  ASSERT_TRUE(apply->Write(request) && apply->Read(&response));

  daemon_->Stop(SIGTERM);
  const auto shutting_down = Fails(StatusCode::UNAVAILABLE, "shutting down");
  EXPECT_THAT(watch.Finish(), shutting_down);
  EXPECT_THAT(apply->Finish(), shutting_down);
  EXPECT_THAT(load->Finish(), shutting_down);
}

// The daemon brings its own CRC-32C, and this program uses RocksDB's.
TEST_F(ProcessTest, PlainRocksDbAcceptsTheDaemonsChecksums) {
  Start();
  for (int i = 1; i <= 16; ++i) Apply(MakeBatch(Block(1, 1, std::string(i, 'x'))));
  daemon_->Stop(SIGKILL);
  const auto database = server::Database::Open(daemon_->data_dir());
  ASSERT_EQ(database.status(), absl::OkStatus());
  EXPECT_EQ(server::GraphStore::List(**database).value().at(0).info().revision(), 16);
}

TEST_F(ProcessTest, ARestartReplaysOnlyTheTail) {
  Start({"--snapshot-every", "10"});
  for (int i = 0; i < 23; ++i) Apply(MakeBatch(Block(2, 2, std::to_string(i))));
  ASSERT_TRUE(
      Eventually([&] { return daemon_->log().find("of revision 20") != std::string::npos; }));
  daemon_->Stop(SIGKILL);
  const Process again(
      {Daemon::program(), "--listen", "127.0.0.1:0", "--data-dir", daemon_->data_dir()});
  ASSERT_TRUE(Eventually([&] { return again.err().find("listening") != std::string::npos; }));
  EXPECT_THAT(again.err(), HasSubstr("snapshot of revision 20 and replayed 3 revisions"));
}

}  // namespace
}  // namespace biclique::test
