// What `consume` keeps in a graph's positions.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/kafka/inspector.h"

namespace biclique::cli {

// The position with the next offset of each partition, such as "0:1200 1:980".
inline std::string OffsetsName(const std::string& topic) { return "kafka/" + topic; }
std::string FormatOffsets(const kafka::Offsets& offsets);
absl::StatusOr<kafka::Offsets> ParseOffsets(const std::string& text);

// The position with the records by which the layout was judged, so that every run judges alike.
inline std::string SampleName(const std::string& topic) { return "kafka/" + topic + "/sample"; }
// Takes the first records, as many as fit a position.
std::string FormatSample(std::span<const std::string> records);
std::vector<std::string> ParseSample(const std::string& text);

// The position that tells the topic from another of its name.
inline std::string ProofName(const std::string& topic) { return "kafka/" + topic + "/proof"; }
struct TopicProof {
  std::optional<kafka::Landmark> last = {};  // The record that was read last.
  kafka::Offsets first_ends = {};  // Where the partitions ended at the first run, until it is past.
};
// A proof goes with one value of the offsets, so it lapses when someone else sets those.
std::string FormatProof(const TopicProof& proof, const std::string& offsets);
TopicProof ParseProof(const std::string& text, const std::string& offsets);

}  // namespace biclique::cli
