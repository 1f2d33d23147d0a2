// The types that a schema of Kafka Connect gives to plain JSON values.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace biclique::formats {

// `number` in ISO 8601, if `type` is a date or a timestamp. Else empty.
std::string LogicalTime(std::string_view type, const std::string& number);

// The digits of a two's complement number in Base64, with the point `scale` places from their end
// and no zeros after it. Nothing if either text is not that.
std::optional<std::string> DecimalText(const std::string& base64, const std::string& scale);

}  // namespace biclique::formats
