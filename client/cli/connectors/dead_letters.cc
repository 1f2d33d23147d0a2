#include "client/cli/connectors/dead_letters.h"

#include <thread>

#include "absl/strings/str_cat.h"
#include "client/cli/connectors/bookmark.h"
#include "client/cli/print/output.h"
#include "core/base/status_assign.h"

namespace biclique::cli {

absl::StatusOr<std::unique_ptr<DeadLetters>> DeadLetters::Open(const IntakeOptions& options) {
  std::unique_ptr<DeadLetters> letters(new DeadLetters(options));
  BICLIQUE_ASSIGN(letters->producer_,
                  kafka::Producer::Open(options.cluster,
                                        {{"linger.ms", "0"}, {"message.max.bytes", "100000000"}}));
  BICLIQUE_TRY(letters->producer_->EnsureTopic(options.dead_letter_topic, {}).status());
  return letters;
}

absl::Status DeadLetters::Write(const kafka::Record& record, const absl::Status& fault,
                                const std::function<absl::Status()>& interrupt) {
  if (recent_.set(0); 2 * recent_.count() > recent_.size()) {
    return absl::FailedPreconditionError(
        absl::StrCat(recent_.count(), " recent records",
                     " were bad, so they are probably read in the wrong way. Check the flags, or "
                     "if the layout has changed, delete the position ",
                     SampleName(options_.topic), ". A restart sets more aside"));
  }
  const kafka::Outgoing letter = {
      .key = record.key,
      .value = record.value,
      .headers = {{"biclique.topic", options_.topic},
                  {"biclique.partition", absl::StrCat(record.partition)},
                  {"biclique.offset", absl::StrCat(record.offset)},
                  {"biclique.error", std::string(fault.message())}}};
  while (true) {
    absl::Status status = producer_->Write(options_.dead_letter_topic, letter, interrupt);
    if (absl::IsResourceExhausted(status)) {
      return {status.code(),
              absl::StrCat(status.message(), "; raise that topic's max.message.bytes")};
    }
    if (!kafka::MayPass(status)) return status;
    Say(absl::StrCat(status.message(), "; trying again"));
    std::this_thread::sleep_for(std::chrono::seconds(1));
    BICLIQUE_TRY(interrupt());
  }
}

}  // namespace biclique::cli
