// Turns separate records, such as those of a topic, into updates by the rules for files.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "client/formats/reader.h"

namespace biclique::formats {

// A record is one JSON value, an array of them, or one or more rows. Not thread-safe.
class RecordReader {
 public:
  // Judges the layout by `sample`, so the same sample and options always give the same reader.
  // `name` is for notes.
  static absl::StatusOr<std::unique_ptr<RecordReader>> Open(const std::string& name,
                                                            std::span<const std::string> sample,
                                                            const ReadOptions& options);
  // INVALID_ARGUMENT if the options fit no sample.
  static absl::Status Check(const ReadOptions& options);
  virtual ~RecordReader() = default;

  // Replaces the contents of `out`. An error names no place, and changes nothing for later records.
  // FAILED_PRECONDITION says that going on without this one would leave wrong edges.
  virtual absl::Status Read(std::string_view record, UpdateBuffer& out) = 0;
  // Whether the sample had a header or an update. If not, a later one may judge better.
  virtual bool settled() const = 0;
  // Notes the rows that were skipped.
  virtual void ReportCounts(bool last) = 0;
};

}  // namespace biclique::formats
