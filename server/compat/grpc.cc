#include "server/compat/grpc.h"

#include <google/protobuf/message_lite.h>
#include <grpc/support/log.h>
#include <grpcpp/grpcpp.h>
#include <spdlog/spdlog.h>

#include <mutex>
#include <string>

// Debian 12's gRPC does not give its version.
#ifndef GRPC_CPP_VERSION_MINOR
#define GRPC_CPP_VERSION_MINOR 51
#endif

#if GOOGLE_PROTOBUF_VERSION >= 4022000
#include "absl/log/globals.h"
#include "absl/log/initialize.h"
#include "absl/log/log_sink_registry.h"
#endif

namespace biclique::server {
namespace {

void LogForLibrary(bool fatal, std::string_view library, std::string_view message) {
  spdlog::log(fatal ? spdlog::level::err : spdlog::level::debug, "{}: {}", library, message);
}

void InstallLogHandlers() {
#if GRPC_CPP_VERSION_MINOR < 65
  gpr_set_log_function(
      [](gpr_log_func_args* entry) { LogForLibrary(false, "gRPC", entry->message); });
#endif
#if GOOGLE_PROTOBUF_VERSION < 4022000
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel level, const char*, int, const std::string& message) {
        LogForLibrary(level == google::protobuf::LOGLEVEL_FATAL, "protobuf", message);
      });
#else
  // Later versions of both libraries log through Abseil.
  struct Forwarder final : absl::LogSink {
    void Send(const absl::LogEntry& entry) override {
      LogForLibrary(entry.log_severity() == absl::LogSeverity::kFatal, entry.source_basename(),
                    entry.text_message());
    }
  };
  absl::InitializeLog();
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kInfinity);
  absl::AddLogSink(new Forwarder);
#endif
}

#if GRPC_CPP_VERSION_MINOR < 64
class WrappedCredentials final : public grpc::ServerCredentials {
 public:
  explicit WrappedCredentials(grpc_server_credentials* credentials) : credentials_(credentials) {}
  ~WrappedCredentials() override { grpc_server_credentials_release(credentials_); }

  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    return grpc_server_add_http2_port(server, address.c_str(), credentials_);
  }

  grpc_server_credentials* const credentials_;
};
#else
class WrappedCredentials final : public grpc::ServerCredentials {
 public:
  explicit WrappedCredentials(grpc_server_credentials* credentials)
      : ServerCredentials(credentials) {}
};
#endif

}  // namespace

void ForwardLibraryLogs() {
  static std::once_flag once;
  std::call_once(once, InstallLogHandlers);
}

std::shared_ptr<grpc::ServerCredentials> WrapCredentials(grpc_server_credentials* credentials) {
  return std::make_shared<WrappedCredentials>(credentials);
}

}  // namespace biclique::server
