// What envelopes.cc, which opens the records that databases write, takes from json_record.cc.
#pragma once

#include <nlohmann/json.hpp>

#include "client/formats/json_record.h"

namespace biclique::formats {

using OrderedJson = nlohmann::ordered_json;

// The result is discarded if `text` is no JSON.
OrderedJson ParseShallow(std::string_view text);
// `prefix` goes before every path.
void Flatten(const OrderedJson& value, const std::string& prefix, JsonRow& row);

}  // namespace biclique::formats
