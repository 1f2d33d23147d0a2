#include "server/storage/ack_file.h"

#include <fcntl.h>
#include <unistd.h>
#include <xxhash.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <optional>
#include <sstream>
#include <utility>

#include "server/base/status.h"
#include "server/storage/files.h"

namespace biclique::server {
namespace {

// The counters fills each of the first two sectors, since a power cut may tear one.
constexpr size_t kSectorBytes = 512;
constexpr size_t kSlotBytes = 256;
constexpr size_t kWordBytes = sizeof(uint64_t);

size_t OffsetOf(size_t slot) { return (2 * kSectorBytes) + (slot * kSlotBytes); }

void AppendWord(uint64_t word, std::string& bytes) {
  for (size_t i = 0; i < kWordBytes; ++i) bytes.push_back(static_cast<char>(word >> (8 * i)));
}

uint64_t WordAt(std::string_view bytes, size_t index) {
  uint64_t word = 0;
  for (size_t i = kWordBytes; i-- > 0;) {
    word = word << 8 | static_cast<uint8_t>(bytes[(index * kWordBytes) + i]);
  }
  return word;
}

// Pads `body` with zeros, and ends it with its checksum.
std::string Seal(std::string body, size_t size) {
  body.resize(size - kWordBytes);
  AppendWord(XXH3_64bits(body.data(), body.size()), body);
  return body;
}

std::optional<std::string> SealedAt(const std::string& file, size_t offset, size_t size) {
  std::string block = file.substr(std::min(offset, file.size()), size);
  return Seal(block, size) == block ? std::optional(std::move(block)) : std::nullopt;
}

std::string Encode(const WriteCounters& counters) {
  std::string body;
  for (const uint64_t count : counters) AppendWord(count, body);
  const std::string sector = Seal(std::move(body), kSectorBytes);
  return sector + sector;
}

std::string Encode(const AckFile::GraphNote& graph) {
  std::string body;
  AppendWord(graph.key, body);
  AppendWord(graph.revision, body);
  return Seal(body + graph.name, kSlotBytes);
}

}  // namespace

absl::StatusOr<AckFile::Contents> AckFile::Read(const std::string& folder) {
  const std::ifstream stream(PathIn(folder), std::ios::binary);
  if (!stream) {
    return Error(errno == ENOENT ? Code::kNotFound : Code::kFailedPrecondition,
                 "cannot read {}: {}", PathIn(folder), std::strerror(errno));
  }
  const std::string file = (std::ostringstream() << stream.rdbuf()).str();
  Contents contents;
  bool readable = false;
  for (const size_t offset : {size_t{0}, kSectorBytes}) {
    const auto sector = SealedAt(file, offset, kSectorBytes);
    for (size_t counter = 0; sector && counter < contents.counters.size(); ++counter) {
      contents.counters[counter] = std::max(contents.counters[counter], WordAt(*sector, counter));
      readable = true;
    }
  }
  if (!readable) return Error(Code::kDataLoss, "{} fails its checksum", PathIn(folder));
  for (size_t slot = 0; OffsetOf(slot) < file.size(); ++slot) {
    if (const auto note = SealedAt(file, OffsetOf(slot), kSlotBytes)) {
      contents.graphs.push_back({WordAt(*note, 0), WordAt(*note, 1), &(*note)[2 * kWordBytes]});
    }
  }
  return contents;
}

absl::StatusOr<std::unique_ptr<AckFile>> AckFile::Create(const std::string& folder,
                                                         const Contents& contents) {
  std::string file = Encode(contents.counters);
  for (const GraphNote& graph : contents.graphs) file += Encode(graph);
  BICLIQUE_TRY(ReplaceFile(PathIn(folder), file));
  const int fd = open(PathIn(folder).c_str(), O_WRONLY | O_CLOEXEC);
  if (fd < 0) return absl::ErrnoToStatus(errno, "cannot open " + PathIn(folder));
  return std::unique_ptr<AckFile>(new AckFile(fd, contents));
}

AckFile::AckFile(int fd, const Contents& contents) : fd_(fd), counters_(contents.counters) {
  for (const GraphNote& graph : contents.graphs) slots_.emplace(graph.key, slots_.size());
}

AckFile::~AckFile() {
  Sync();
  close(fd_);
}

bool AckFile::WriteAt(size_t offset, const std::string& bytes) {
  unsynced_ = true;
  return std::cmp_equal(pwrite(fd_, bytes.data(), bytes.size(), static_cast<off_t>(offset)),
                        bytes.size());
}

absl::Status AckFile::Raise(const WriteCounters& synced) {
  const Lock lock(mutex_);
  for (size_t counter = 0; counter < synced.size(); ++counter) {
    counters_[counter] = std::max(counters_[counter], synced[counter]);
  }
  if (WriteAt(0, Encode(counters_))) return absl::OkStatus();
  return absl::ErrnoToStatus(errno, "cannot write the file ACKNOWLEDGED");
}

void AckFile::Note(const GraphNote& graph) {
  const Lock lock(mutex_);
  const auto [slot, fresh] = slots_.emplace(graph.key, slots_.size());
  if (fresh && !free_slots_.empty()) {
    slot->second = free_slots_.back();
    free_slots_.pop_back();
  }
  WriteAt(OffsetOf(slot->second), Encode(graph));
}

void AckFile::Forget(uint64_t key) {
  const Lock lock(mutex_);
  if (const auto slot = slots_.extract(key)) {
    free_slots_.push_back(slot.mapped());
    WriteAt(OffsetOf(slot.mapped()), std::string(kSlotBytes, '\0'));
  }
}

void AckFile::Sync() {
  Lock lock(mutex_);
  if (!std::exchange(unsynced_, false)) return;
  lock.unlock();
  const bool synced = fdatasync(fd_) == 0;
  lock.lock();
  unsynced_ = unsynced_ || !synced;
}

}  // namespace biclique::server
