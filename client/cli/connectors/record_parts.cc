#include "client/cli/connectors/record_parts.h"

#include <nlohmann/json.hpp>

namespace biclique::cli {

std::vector<std::string> SplitEvent(std::string_view event, size_t most_bytes) {
  using Json = nlohmann::ordered_json;
  Json whole = Json::parse(event);
  Json empty;
  for (const auto& [key, value] : whole.items()) {
    empty[key] = value.is_array() ? Json::array() : value;
  }
  empty["part"] = empty["parts"] = UINT32_MAX;
  const size_t frame = empty.dump().size();

  std::vector<Json> parts = {empty};
  size_t bytes = frame;
  for (const auto& [key, list] : whole.items()) {
    if (!list.is_array()) continue;
    for (Json& element : list) {
      const size_t size = element.dump().size() + 1;
      if (bytes > frame && bytes + size > most_bytes) {
        parts.push_back(empty);
        bytes = frame;
      }
      bytes += size;
      parts.back()[key].push_back(std::move(element));
    }
  }
  std::vector<std::string> texts;
  for (Json& part : parts) {
    part["part"] = texts.size() + 1;
    part["parts"] = parts.size();
    texts.push_back(part.dump());
  }
  return texts;
}

}  // namespace biclique::cli
