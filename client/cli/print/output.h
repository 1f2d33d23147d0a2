// Standard output, and the escaping of names for it.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "core/options.h"

namespace biclique::cli {

// `text` with whatever would steer a terminal written as an escape.
std::string Printable(std::string_view text);

// Such as "58 x 5", or "4" for a general graph.
std::string Shown(const EffectiveSizes& sizes);

// In UTC, to the second, such as "2013-02-28T14:38:27Z".
std::string ShownTime(Time time);

// Writes a line to standard error at once. Thread-safe.
void Say(std::string_view note);

// Buffers writes to a file descriptor. After a failed write it drops everything. Not thread-safe.
class Output {
 public:
  explicit Output(int fd) : fd_(fd), buffer_(size_t{64} << 10) {}
  // Keeps the text for Take.
  Output() : Output(-1) {}

  Output& Text(std::string_view text) {
    std::memcpy(Room(text.size()), text.data(), text.size());
    used_ += text.size();
    return *this;
  }
  Output& Number(uint64_t number);
  Output& Hex(std::string_view bytes);
  // UTF-8 `text` as a JSON string that is also safe on a terminal.
  Output& Quoted(std::string_view text);
  // Bare if that is unambiguous in a list with spaces, else Quoted.
  Output& Name(std::string_view name);

  // Notes are for standard error. They wait for FlushNotes, so that a failure can be one message.
  void Note(const std::string& note) { notes_.push_back(note); }
  void FlushNotes();
  const std::vector<std::string>& notes() const { return notes_; }

  std::string Take() { return {buffer_.data(), std::exchange(used_, 0)}; }
  const absl::Status& Flush();
  const absl::Status& status() const { return status_; }
  // The reader has gone, as `head` does. That is no failure of ours.
  bool closed() const { return closed_; }

 private:
  char* Room(size_t bytes) {
    if (buffer_.size() - used_ < bytes) MakeRoom(bytes);
    return buffer_.data() + used_;
  }
  void MakeRoom(size_t bytes);

  int fd_;
  std::vector<char> buffer_;
  size_t used_ = 0;
  absl::Status status_;
  bool closed_ = false;
  std::vector<std::string> notes_;
};

// One line of results: a JSON object, or a "key: value" line for each field.
class Record {
 public:
  Record(Output& out, bool json) : out_(out), json_(json) {}

  Record& Number(std::string_view key, uint64_t value);
  Record& Seconds(std::string_view key, double value);
  // In Unix seconds or, for people, as a date. Nothing for kNoTime.
  Record& When(std::string_view key, Time time);
  Record& Whens(std::string_view key, const std::vector<Time>& times);
  Record& Real(std::string_view key, double value);
  Record& Numbers(std::string_view key, const std::vector<uint64_t>& values);
  Record& Bool(std::string_view key, bool value);
  Record& String(std::string_view key, std::string_view value);
  // Takes a vector of strings or of views.
  template <typename Name>
  Record& Strings(std::string_view key, const std::vector<Name>& values) {
    Key(key).Text(json_ ? "[" : "");
    for (size_t i = 0; i < values.size(); ++i) {
      out_.Text(i > 0 ? "," : "");
      json_ ? out_.Quoted(values[i]) : out_.Name(values[i]);
    }
    out_.Text(json_ ? "]" : "");
    return *this;
  }
  // `suspended`, the reason if there is one, and for people the remedy.
  Record& Suspension(bool suspended, std::string_view reason);
  // `effective_min_left` and so on: those that are not zero.
  Record& Effective(const EffectiveSizes& sizes);
  // `replica`, unless the id is empty.
  Record& Replica(std::string_view id) { return id.empty() ? *this : String("replica", id); }
  void End();
  bool json() const { return json_; }

 private:
  Output& Key(std::string_view key);

  Output& out_;
  bool json_;
  bool first_ = true;
};

// As a line of JSON that `load` and `apply` read.
absl::Status PrintUpdate(const EdgeUpdate& edge, bool marks_inserts, Output& out);

}  // namespace biclique::cli
