#include "client/cli/print/output.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"

namespace biclique::cli {
namespace {

constexpr char kHex[] = "0123456789abcdef";

// Bytes that may start something to escape.
constexpr std::array<bool, 256> kSuspect = [] {
  std::array<bool, 256> table = {};
  for (size_t byte = 0; byte < 0x20; ++byte) table[byte] = true;
  table['"'] = table['\\'] = table[0x7F] = table[0xC2] = table[0xE2] = true;
  return table;
}();

struct Control {
  uint32_t code = 0;
  size_t bytes = 0;  // Zero if there is none.
};

// The control character, line separator or change of writing direction that `text` starts with.
Control ControlAt(std::string_view text) {
  const auto byte = [&](size_t i) -> uint32_t {
    return i < text.size() ? static_cast<uint8_t>(text[i]) : 0;
  };
  if (byte(0) < 0x20 || byte(0) == 0x7F) return {byte(0), 1};
  if (byte(0) == 0xC2 && byte(1) >= 0x80 && byte(1) < 0xA0) return {byte(1), 2};
  if (byte(0) == 0xE2 && text.size() >= 3) {
    const uint32_t code = 0x2000 | (byte(1) & 0x3F) << 6 | (byte(2) & 0x3F);
    if ((code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069)) return {code, 3};
  }
  return {};
}

std::string Escape(std::string_view text, bool quotes) {
  std::string escaped;
  while (!text.empty()) {
    const Control control = ControlAt(text);
    if (control.bytes > 0) {
      absl::StrAppendFormat(&escaped, "\\u%04x", control.code);
    } else {
      if (quotes && (text[0] == '"' || text[0] == '\\')) escaped += '\\';
      escaped += text[0];
    }
    text.remove_prefix(std::max<size_t>(control.bytes, 1));
  }
  return escaped;
}

}  // namespace

std::string Printable(std::string_view text) { return Escape(text, /*quotes=*/false); }

std::string Shown(const EffectiveSizes& sizes) {
  return sizes.min_size > 0 ? absl::StrFormat("%d", sizes.min_size)
                            : absl::StrFormat("%d x %d", sizes.min_left, sizes.min_right);
}

void Say(std::string_view note) { absl::FPrintF(stderr, "biclique: %s\n", Printable(note)); }

Output& Output::Number(uint64_t number) {
  constexpr size_t kDigits = 20;
  char* at = Room(kDigits);
  used_ += static_cast<size_t>(std::to_chars(at, at + kDigits, number).ptr - at);
  return *this;
}

Output& Output::Hex(std::string_view bytes) {
  char* at = Room(2 * bytes.size());
  for (const char byte : bytes) {
    *at++ = kHex[static_cast<uint8_t>(byte) >> 4];
    *at++ = kHex[byte & 0xF];
  }
  used_ += 2 * bytes.size();
  return *this;
}

Output& Output::Quoted(std::string_view text) {
  char* at = Room(text.size() + 2);
  bool suspect = false;
  *at++ = '"';
  for (const char c : text) {
    suspect |= kSuspect[static_cast<uint8_t>(c)];
    *at++ = c;
  }
  *at = '"';
  if (suspect) return Text("\"").Text(Escape(text, /*quotes=*/true)).Text("\"");
  used_ += text.size() + 2;
  return *this;
}

Output& Output::Name(std::string_view name) {
  const bool bare = std::none_of(name.begin(), name.end(), [](char c) {
    return kSuspect[static_cast<uint8_t>(c)] || c == ' ' || c == '|';
  });
  return bare ? Text(name) : Quoted(name);
}

void Output::MakeRoom(size_t bytes) {
  Flush().IgnoreError();
  if (buffer_.size() < used_ + bytes) buffer_.resize((2 * used_) + bytes);
}

void Output::FlushNotes() {
  for (const std::string& note : notes_) Say(note);
  notes_.clear();
}

const absl::Status& Output::Flush() {
  if (fd_ < 0) return status_;
  for (size_t done = 0; done < used_ && status_.ok();) {
    const ssize_t wrote = write(fd_, buffer_.data() + done, used_ - done);
    if (wrote >= 0) {
      done += static_cast<size_t>(wrote);
    } else if (errno == EAGAIN) {
      pollfd writable = {.fd = fd_, .events = POLLOUT, .revents = 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      closed_ = errno == EPIPE;
      status_ = absl::ErrnoToStatus(errno, "cannot write the results");
    }
  }
  used_ = 0;
  return status_;
}

Output& Record::Key(std::string_view key) {
  if (json_) {
    out_.Text(first_ ? "{" : ",").Quoted(key).Text(":");
  } else {
    constexpr size_t kWidth = 22;
    std::string label(key);
    std::replace(label.begin(), label.end(), '_', ' ');
    label += ": ";
    label.resize(std::max(label.size(), kWidth), ' ');
    out_.Text(first_ ? "" : "\n").Text(label);
  }
  first_ = false;
  return out_;
}

Record& Record::Number(std::string_view key, uint64_t value) {
  Key(key).Number(value);
  return *this;
}

Record& Record::Seconds(std::string_view key, double value) {
  Key(key).Text(absl::StrFormat("%.6f", value));
  return *this;
}

absl::Status PrintUpdate(const EdgeUpdate& edge, bool marks_inserts, Output& out) {
  Record record(out, /*json=*/true);
  record.String("left", edge.left).String("right", edge.right);
  const bool deletes = edge.operation == Operation::kDelete;
  if (deletes || marks_inserts) record.String("op", deletes ? "-" : "+");
  if (edge.time != kNoTime) record.Seconds("time", ToSeconds(edge.time));
  record.End();
  return out.status();
}

std::string ShownTime(Time time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::FromUnixMicros(time), absl::UTCTimeZone());
}

static std::string JsonTime(Time time) {
  if (time == kNoTime) return "null";
  return time % kSecond == 0 ? std::to_string(time / kSecond)
                             : absl::StrFormat("%.6f", ToSeconds(time));
}

Record& Record::When(std::string_view key, Time time) {
  if (time != kNoTime) Key(key).Text(json_ ? JsonTime(time) : ShownTime(time));
  return *this;
}

Record& Record::Whens(std::string_view key, const std::vector<Time>& times) {
  Key(key)
      .Text("[")
      .Text(absl::StrJoin(times, ",",
                          [](std::string* text, Time time) { text->append(JsonTime(time)); }))
      .Text("]");
  return *this;
}

Record& Record::Real(std::string_view key, double value) {
  Key(key).Text(absl::StrFormat("%.12g", value));
  return *this;
}

Record& Record::Numbers(std::string_view key, const std::vector<uint64_t>& values) {
  Key(key).Text(json_ ? "[" : "");
  for (size_t i = 0; i < values.size(); ++i) out_.Text(i > 0 ? "," : "").Number(values[i]);
  out_.Text(json_ ? "]" : "");
  return *this;
}

Record& Record::Bool(std::string_view key, bool value) {
  Key(key).Text(value ? "true" : "false");
  return *this;
}

Record& Record::String(std::string_view key, std::string_view value) {
  json_ ? Key(key).Quoted(value) : Key(key).Text(Printable(value));
  return *this;
}

Record& Record::Suspension(bool suspended, std::string_view reason) {
  Bool("suspended", suspended);
  if (!reason.empty()) String("suspension_reason", reason);
  if (suspended && !json_) {
    String("remedy", "--keep N lists the best N groups, at the lowest minimum size that allows it");
  }
  return *this;
}

Record& Record::Effective(const EffectiveSizes& sizes) {
  if (sizes.min_left > 0) Number("effective_min_left", sizes.min_left);
  if (sizes.min_right > 0) Number("effective_min_right", sizes.min_right);
  return sizes.min_size > 0 ? Number("effective_min_size", sizes.min_size) : *this;
}

void Record::End() { out_.Text(json_ ? "}\n" : "\n"); }

}  // namespace biclique::cli
