#include "client/cli/source/local.h"

#include "client/cli/print/progress.h"

namespace biclique::cli {

Execution ExecutionOf(const Arguments& arguments) {
  Execution execution = {.threads = arguments.threads};
  if (arguments.timeout) {
    execution.interrupt = [deadline = std::chrono::steady_clock::now() + *arguments.timeout] {
      if (std::chrono::steady_clock::now() < deadline) return absl::OkStatus();
      return absl::DeadlineExceededError("the deadline passed");
    };
  }
  return execution;
}

absl::StatusOr<formats::UpdateBuffer> ReadFile(const std::string& file,
                                               const formats::ReadOptions& read, Output& out) {
  Progress progress("reading");
  auto updates = formats::ReadAll(file, read);
  progress.End();
  if (updates.ok()) out.FlushNotes();
  return updates;
}

}  // namespace biclique::cli
