#include "client/cli/options/arguments.h"

#include "client/formats/containers/open.h"

namespace biclique::cli {

absl::StatusOr<std::vector<std::string>> ReadNames(const std::optional<std::string>& file,
                                                   std::vector<size_t>* line_numbers) {
  std::vector<std::string> names;
  if (!file) return names;
  // With a format given, a name that looks like JSON or XML is still a name.
  formats::ReadOptions plain = {.format = "csv"};
  BICLIQUE_ASSIGN(const auto lines, formats::OpenLines(*file, plain));
  size_t number = 1;
  for (std::string_view line; lines->Next(line); ++number) {
    if (line.empty()) continue;
    names.emplace_back(line);
    if (line_numbers != nullptr) line_numbers->push_back(number);
  }
  BICLIQUE_TRY(lines->status());
  return names;
}

absl::StatusOr<GroupQuery> Arguments::Query() const {
  GroupQuery result = query;
  result.min_left = options.min_left;
  result.min_right = options.min_right;
  result.min_size = options.min_size;
  result.left = LeftNames();
  const auto append = [](const std::string& path, std::vector<std::string>& list) -> absl::Status {
    BICLIQUE_ASSIGN(std::vector<std::string> names, ReadNames(path));
    std::ranges::move(names, std::back_inserter(list));
    return absl::OkStatus();
  };
  for (const Side side : kSides) {
    for (const std::string& path : any_files[side]) {
      BICLIQUE_TRY(append(path, (result.any ? *result.any : result.any.emplace())[side]));
    }
    for (const std::string& path : without_files[side])
      BICLIQUE_TRY(append(path, result.without[side]));
  }
  return result;
}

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

}  // namespace biclique::cli
