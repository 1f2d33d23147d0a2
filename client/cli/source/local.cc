#include "client/cli/source/local.h"

#include "client/cli/print/progress.h"
#include "client/formats/containers/open.h"
#include "core/base/status_assign.h"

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

absl::StatusOr<std::vector<std::string>> ReadNames(const std::optional<std::string>& file) {
  std::vector<std::string> names;
  if (!file) return names;
  // With a format given, a name that looks like JSON or XML is still a name.
  formats::ReadOptions plain = {.format = "csv"};
  BICLIQUE_ASSIGN(const auto lines, formats::OpenLines(*file, plain));
  for (std::string_view line; lines->Next(line);) {
    if (!line.empty()) names.emplace_back(line);
  }
  BICLIQUE_TRY(lines->status());
  return names;
}

}  // namespace biclique::cli
