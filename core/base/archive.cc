#include "core/base/archive.h"

#include <xxhash.h>

#include <cstring>

#include "absl/strings/str_cat.h"
#include "core/base/status_assign.h"

namespace biclique {
namespace {

// A piece ends in a checksum, seeded with its number so that order counts.
constexpr size_t kChecksumSize = sizeof(uint64_t);
constexpr size_t kPayloadSize = (size_t{1} << 20) - kChecksumSize;

uint64_t Checksum(std::string_view payload, uint64_t number) {
  return XXH3_64bits_withSeed(payload.data(), payload.size(), number);
}

}  // namespace

void ArchiveWriter::PutBytes(const void* data, size_t size) {
  std::string_view rest(static_cast<const char*>(data), size);
  while (!rest.empty() && status_.ok()) {
    const std::string_view part = rest.substr(0, kPayloadSize - piece_.size());
    piece_.append(part);
    rest.remove_prefix(part.size());
    if (piece_.size() == kPayloadSize) Flush();
  }
}

void ArchiveWriter::Flush() {
  const uint64_t checksum = Checksum(piece_, pieces_++);
  piece_.append(reinterpret_cast<const char*>(&checksum), kChecksumSize);
  status_ = write_(piece_);
  piece_.clear();
}

absl::Status ArchiveWriter::Finish() {
  if (status_.ok() && !piece_.empty()) Flush();
  return status_;
}

void ArchiveReader::GetBytes(void* data, size_t size) {
  char* out = static_cast<char*>(data);
  while (size > 0 && ok()) {
    if (rest_.empty()) NextPiece();
    const size_t copied = rest_.copy(out, size);
    rest_.remove_prefix(copied);
    out += copied;
    size -= copied;
  }
  std::fill_n(out, size, 0);
}

void ArchiveReader::NextPiece() {
  const absl::StatusOr<std::string_view> piece = read_();
  status_ = piece.status();
  if (!ok() || !Require(piece->size() > kChecksumSize, "it ends early")) return;
  const std::string_view payload = piece->substr(0, piece->size() - kChecksumSize);
  uint64_t checksum = 0;
  std::memcpy(&checksum, piece->data() + payload.size(), kChecksumSize);
  if (Require(checksum == Checksum(payload, pieces_++), "a checksum differs")) rest_ = payload;
}

bool ArchiveReader::Require(bool condition, const char* problem) {
  if (!condition) {
    status_.Update(absl::DataLossError(absl::StrCat("the saved state is unusable: ", problem)));
  }
  return ok();
}

absl::Status ArchiveReader::Finish() {
  if (!ok()) return status_;
  BICLIQUE_ASSIGN(const std::string_view more, read_());
  Require(rest_.empty() && more.empty(), "it goes on past its end");
  return status_;
}

}  // namespace biclique
