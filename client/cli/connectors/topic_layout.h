// How the records of a topic are read.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "client/formats/record_reader.h"
#include "proto/kafka/consumer.h"

namespace biclique::cli {

// A sample of the first records decides, and is stored so that every run decides alike. Only while
// the topic has had very few records can further ones overrule it.
class TopicLayout {
 public:
  // So many first records may be a producer's trials, which look unlike the rest.
  static constexpr size_t kMostTrials = 2;

  // The arguments must outlive it.
  TopicLayout(const std::string& topic, const formats::ReadOptions& options)
      : topic_(topic), options_(options) {}

  // `sample` is the stored one, or empty. So many records were `passed` before this run.
  absl::Status Restore(const std::string& sample, int64_t passed);
  bool settled() const { return reader_ != nullptr && reader_->settled(); }
  bool may_change() const { return settled() && young_; }
  // Takes the records that are to be read next. Fails if there is no way to read any.
  absl::Status Judge(std::vector<kafka::Record> coming);

  // As RecordReader::Read, once Judge has had a record.
  absl::Status Read(const std::string& record, formats::UpdateBuffer& out) {
    return reader_ != nullptr ? reader_->Read(record, out) : failure_;
  }
  // The record is done with.
  void Pass(const std::string& record);
  void ReportCounts(bool last) {
    if (reader_ != nullptr) reader_->ReportCounts(last);
  }

  // The sample, if it is new.
  const std::string& unstored() const { return unstored_; }
  void NoteStored() { unstored_.clear(); }

 private:
  bool IsOverruledBy(const std::vector<std::string>& records) const;

  const std::string& topic_;
  const formats::ReadOptions& options_;
  std::unique_ptr<formats::RecordReader> reader_;
  absl::Status failure_;
  std::vector<std::string> sample_;
  std::string unstored_;
  bool young_ = true;
  std::vector<std::string> passed_;  // While it is young.
};

}  // namespace biclique::cli
