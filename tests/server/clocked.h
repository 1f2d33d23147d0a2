// A hosted graph whose clock moves only when the test says so.
#pragma once

#include <functional>
#include <string>

#include "server/queries/queries.h"
#include "tests/server/fake_sink.h"
#include "tests/server/hosted.h"
#include "tests/server/manual_clock.h"

namespace biclique::server {

class ClockedTest : public HostedTest {
 protected:
  ClockedTest() { clock_ = time_.source(); }
  ~ClockedTest() override { registry_.reset(); }

  void Advance(SteadyClock::duration time) { time_.Advance(time, registry_->scheduler()); }

  // Lets an hour pass at a time.
  bool InTime(const std::function<bool()>& holds) {
    return test::Eventually([&] {
      Advance(std::chrono::hours(1));
      return holds();
    });
  }

  // The kinds and revisions of the events after the revision `after`, up to `last`. It leaves out
  // the start and the kind `skipped`, and lets `pause` pass before each read.
  std::string StoryOf(v1::WatchRequest request, uint64_t after, const std::string& last,
                      v1::WatchEvent::EventCase skipped, SteadyClock::duration pause) {
    request.mutable_after()->set_revision(after);
    const auto sink = std::make_shared<FakeSink>(1);
    sink->transcribes = false;
    EXPECT_EQ(StartWatch(graph(), request, caller_, sink), absl::OkStatus());
    std::string story;
    EXPECT_TRUE(test::Eventually([&] {
      Advance(pause);
      sink->Read();
      for (const v1::WatchEvent& event : std::exchange(sink->events, {})) {
        if (event.has_start() || event.event_case() == skipped) continue;
        story += event.GetDescriptor()->FindFieldByNumber(event.event_case())->name();
        story += std::to_string(event.revision()) + " ";
      }
      return story.ends_with(last);
    })) << story;
    return story;
  }

  ManualClock time_;
};

}  // namespace biclique::server
