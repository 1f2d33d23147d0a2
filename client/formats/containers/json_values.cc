// JSON whose records are not one to a line.
#include <nlohmann/json.hpp>

#include "absl/strings/ascii.h"
#include "client/formats/containers/forms.h"

namespace biclique::formats {

namespace {

class JsonValues final : public Rewriter {
 public:
  using Rewriter::Rewriter;

 private:
  absl::Status Rewrite(std::string_view piece, std::string& out) override {
    for (const char c : piece) {
      if (in_string_) {
        in_string_ = escaped_ || c != '"';
        escaped_ = !escaped_ && c == '\\';
        out.push_back(c);
      } else if (depth_ > 0 || !Frames(c, out)) {
        in_string_ = c == '"';
        depth_ += c == '{' || c == '[' ? 1 : 0;
        out.push_back(c == '\n' || c == '\r' ? ' ' : c);
        in_line_ = true;
        if ((c != '}' && c != ']') || depth_ == 0) continue;
        if (--depth_ == 0) EndLine(out);
      }
    }
    if (!piece.empty() || (depth_ == 0 && !in_array_)) return absl::OkStatus();
    return absl::InvalidArgumentError("the JSON is cut short; get a whole copy");
  }

  // Whether `c`, outside any record, is white space or belongs to the array round them.
  bool Frames(char c, std::string& out) {
    const bool is_mark = !started_ && static_cast<signed char>(c) < 0;
    if (c == (in_array_ ? ']' : '[')) {
      in_array_ = !in_array_;
    } else if (c != ',' && !is_mark && !absl::ascii_isspace(c)) {
      started_ = true;
      return false;
    }
    EndLine(out);
    return true;
  }

  void EndLine(std::string& out) {
    if (std::exchange(in_line_, false)) out.push_back('\n');
  }

  size_t depth_ = 0;
  bool started_ = false;
  bool in_array_ = false;
  bool in_line_ = false;
  bool in_string_ = false;
  bool escaped_ = false;
};

// Names in brackets start as JSON does.
bool StartsValidJson(std::string_view text) {
  try {
    return !nlohmann::json::parse(text).is_discarded();
  } catch (const nlohmann::json::parse_error& error) {
    return error.byte > text.size();
  } catch (const nlohmann::json::exception&) {
    return false;
  }
}

}  // namespace

bool IsJsonDocument(std::string_view head) {
  constexpr size_t kJudged = 256;
  if (!head.starts_with('[') && !head.starts_with('{')) return false;
  const size_t end = head.find_first_of("\r\n");
  const std::string_view line = head.substr(0, std::min(end, kJudged));
  if (!StartsValidJson(line)) return false;
  if (head[0] == '{') return end < kJudged && !nlohmann::json::accept(line);
  const size_t next = head.find_first_not_of(" \t\r\n", 1);
  return next == std::string_view::npos || head[next] == '{' || head[next] == '[' ||
         head[next] == ']';
}

std::unique_ptr<Source> JsonValuesAsLines(std::unique_ptr<Source> json) {
  return std::make_unique<JsonValues>(std::move(json));
}

}  // namespace biclique::formats
