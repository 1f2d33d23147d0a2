#include "client/formats/json_lines.h"

#include <nlohmann/json.hpp>

namespace biclique::formats {

absl::Status ParseJsonEdge(std::string_view line, std::string& left, std::string& right) {
  const auto object = nlohmann::json::parse(line, nullptr, /*allow_exceptions=*/false);
  const auto take = [&](const char* key, std::string& name) {
    const auto field = object.find(key);
    return field != object.end() && field->is_string() && !field->get_to(name).empty();
  };
  if (take("left", left) && take("right", right)) return absl::OkStatus();
  return absl::InvalidArgumentError(R"(expected an object such as {"left":"ann","right":"tea"})");
}

}  // namespace biclique::formats
