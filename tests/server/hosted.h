// The daemon's graphs without its gRPC front, on a real database.
#pragma once

#include <gtest/gtest.h>

#include <future>
#include <memory>
#include <utility>

#include "server/graphs/registry.h"
#include "server/indexes/all.h"
#include "tests/server/transcript.h"
#include "tests/support/process.h"

namespace biclique::server {

// Works on one graph, "g".
class HostedTest : public testing::Test {
 protected:
  using Result = absl::StatusOr<v1::BatchResult>;

  HostedTest() { config_.data_dir = dir_.Path("data"); }

  absl::Status Open(rocksdb::Env* env = nullptr) {
    registry_.reset();
    registry_ = std::make_unique<Registry>(config_, AllIndexes(), clock_);
    return registry_->Open({}, env);
  }

  void Create(rocksdb::Env* env = nullptr) {
    ASSERT_EQ(Open(env), absl::OkStatus());
    ASSERT_EQ(registry_->Create("g", {}).status(), absl::OkStatus());
  }

  HostedGraph& graph() { return *registry_->Find("g").value(); }

  std::future<Result> Submit(std::shared_ptr<Batch> batch) {
    const auto promise = std::make_shared<std::promise<Result>>();
    const absl::Status queued =
        graph().Apply(std::move(batch), std::make_shared<Caller>(),
                      [promise](Result result) { promise->set_value(std::move(result)); });
    if (!queued.ok()) promise->set_value(queued);
    return promise->get_future();
  }
  std::future<Result> Submit(const v1::Batch& batch) {
    return Submit(Batch::ForApply(batch, config_).value());
  }
  Result Apply(const v1::Batch& batch) { return Submit(batch).get(); }

  test::TempDir dir_;
  Config config_;
  TimeSource clock_ = SteadyClock::now;
  Caller caller_;
  std::unique_ptr<Registry> registry_;
};

}  // namespace biclique::server
