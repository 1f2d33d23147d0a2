// Tokens and roles, and the guard on listening. tests/e2e/operator_test.cc covers TLS.
#include "server/rpc/access.h"

#include <grpcpp/generic/generic_stub.h>

#include <future>

#include "tests/server/rpc.h"

namespace biclique::test {

namespace {

using testing::HasSubstr;
using testing::Not;

class AccessTest : public RpcTest {
 protected:
  void StartWith(const std::string& tokens) {
    daemon_.emplace(std::vector<std::string>{"--token-file", dir_.Write("tokens", tokens),
                                             "--log-level=debug"});
    Connect();
  }

  // Sends one empty message, which suits a method of any shape.
  StatusCode Try(const std::string& method, const std::string& token) {
    grpc::ClientContext context;
    if (!token.empty()) context.AddMetadata("authorization", "Bearer " + token);
    const grpc::Slice nothing("");
    const grpc::ByteBuffer in(&nothing, 1);
    grpc::ByteBuffer out;
    std::promise<StatusCode> done;
    grpc::GenericStub(channel_).UnaryCall(
        &context, "/biclique.v1.BicliqueService/" + method, {}, &in, &out,
        [&](const grpc::Status& status) { done.set_value(status.error_code()); });
    return done.get_future().get();
  }

  const TempDir dir_;
  const std::vector<std::string> tokens_ = {"secret-of-a-reader", "secret-of-a-writer",
                                            "secret-of-an-admin"};
};

TEST_F(AccessTest, EveryCallTakesItsRole) {
  StartWith("# roles\nread " + tokens_[0] + "\r\nwrite " + tokens_[1] + "\n\nadmin\t" + tokens_[2]);
  std::map<std::string, size_t> rank = {{"Apply", 1},       {"ApplyStream", 1}, {"Load", 1},
                                        {"CreateGraph", 2}, {"AlterGraph", 2},  {"DropGraph", 2},
                                        {"Backup", 2}};
  const auto* service = v1::Batch::descriptor()->file()->service(0);
  for (int i = 0; i < service->method_count(); ++i) {
    const std::string method(service->method(i)->name());
    SCOPED_TRACE(method);
    for (const std::string& wrong : {std::string(), tokens_[2] + "x", tokens_[2].substr(1)}) {
      EXPECT_EQ(Try(method, wrong), StatusCode::UNAUTHENTICATED);
    }
    for (size_t role = 0; role < tokens_.size(); ++role) {
      const StatusCode code = Try(method, tokens_[role]);
      EXPECT_NE(code, StatusCode::UNAUTHENTICATED);
      EXPECT_EQ(code == StatusCode::PERMISSION_DENIED, role < rank[method]);
    }
  }
  EXPECT_THAT(daemon_->log(), Not(HasSubstr("secret")));
}

TEST_F(AccessTest, SighupReloadsTheTokensUnlessTheFileIsBad) {
  StartWith("read " + tokens_[0]);
  const auto reload = [&](const std::string& text, const char* logged) {
    dir_.Write("tokens", text);
    daemon_->process().Signal(SIGHUP);
    ASSERT_TRUE(Eventually([&] { return daemon_->log().find(logged) != std::string::npos; }));
  };
  reload(tokens_[1] + " read", "tokens:1: write ROLE TOKEN");
  reload("read secret", "at least 16");
  reload("", "has no line");
  EXPECT_EQ(Try("ListGraphs", tokens_[0]), StatusCode::OK);
  reload("read " + tokens_[1], "reloaded");
  EXPECT_EQ(Try("ListGraphs", tokens_[0]), StatusCode::UNAUTHENTICATED);
  EXPECT_EQ(Try("ListGraphs", tokens_[1]), StatusCode::OK);
  EXPECT_THAT(daemon_->log(), Not(HasSubstr("secret")));
}

// Only the settings are checked here, so nothing is bound.
TEST(Exposure, BeyondLoopbackTakesTlsAndAuthenticationOrTheFlag) {
  server::Config config;
  const auto allowed = [&] { return server::CheckExposure(config).ok(); };
  for (const char* host : {"127.0.0.1", "127.9.9.9", "localhost", "[::1]"}) {
    config.listen = host + std::string(":1");
    EXPECT_TRUE(allowed()) << host;
  }
  for (const char* host : {"0.0.0.0", "[::]", "127.0.0.1.invalid"}) {
    config = {};
    config.listen = host + std::string(":1");
    EXPECT_FALSE(allowed());
    config.token_file = "tokens";
    EXPECT_FALSE(allowed());
    config.tls_cert = config.tls_key = "pem";
    EXPECT_TRUE(allowed());
    config.token_file.clear();
    EXPECT_FALSE(allowed());
    config.tls_client_ca = "pem";
    EXPECT_TRUE(allowed());
    config.metrics_listen = config.listen;
    EXPECT_FALSE(allowed());
    config.allow_insecure_metrics = true;
    EXPECT_TRUE(allowed());
  }
}

// This spelling of 127.0.0.1 is one that the check does not take for loopback.
TEST(Exposure, TheDaemonChecksItBeforeItListens) {
  const TempDir dir;
  const Outcome outcome =
      RunProgram({Daemon::program(), "--data-dir", dir.Path("data"), "--listen=127.1:0"});
  EXPECT_EQ(outcome.code, 1);
  EXPECT_THAT(outcome.err, HasSubstr("--allow-insecure"));
}

}  // namespace

}  // namespace biclique::test
