// The envelopes in which databases report their changes.
#pragma once

#include <nlohmann/json.hpp>

#include "client/formats/json_record.h"

namespace biclique::formats {

using OrderedJson = nlohmann::ordered_json;

// The result is discarded if `text` is no JSON.
OrderedJson ParseShallow(std::string_view text);
// `prefix` goes before every path.
void Flatten(const OrderedJson& value, const std::string& prefix, JsonRow& row);

// The rows of one record, in an envelope or not. Fails as ParseJsonRecord does.
absl::StatusOr<std::vector<JsonRow>> RowsOf(const OrderedJson& whole);

}  // namespace biclique::formats
