#include "client/formats/containers/zip.h"

#include <zip.h>

#include <filesystem>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

absl::Status Unreadable(zip_error_t* error) {
  return absl::InvalidArgumentError(absl::StrCat("cannot read the zip archive (",
                                                 zip_error_strerror(error),
                                                 "); get a whole copy, or unpack it first"));
}

class ZipMember final : public Source {
 public:
  ZipMember(std::shared_ptr<zip> archive, zip_file_t* file)
      : archive_(std::move(archive)), file_(file) {}
  ~ZipMember() override { zip_fclose(file_); }

  absl::StatusOr<std::string_view> Next(Deadline) override {
    const zip_int64_t got = zip_fread(file_, buffer_.data(), buffer_.size());
    if (got < 0) return Unreadable(zip_file_get_error(file_));
    return std::string_view(buffer_.data(), got);
  }

 private:
  const std::shared_ptr<zip> archive_;
  zip_file_t* const file_;
  std::vector<char> buffer_ = std::vector<char>(size_t{128} << 10);
};

bool MayBeData(const std::string& path) {
  const std::string name = absl::AsciiStrToLower(path.substr(path.rfind('/') + 1));
  return !name.empty() && !name.starts_with('.') && !name.starts_with("readme") &&
         !name.starts_with("license") && !name.starts_with("licence");
}

absl::Status HoldAll(Source& source, std::string& held) {
  constexpr size_t kMostHeld = size_t{1} << 30;
  while (held.size() <= kMostHeld) {
    BICLIQUE_ASSIGN(const std::string_view piece, source.Next(kNever));
    if (piece.empty()) return absl::OkStatus();
    held.append(piece);
  }
  return absl::InvalidArgumentError(
      "a zip archive over 1 GiB must be a file of its own; save it first");
}

}  // namespace

absl::StatusOr<Zip> Zip::Open(const std::string& path, Source& bytes, const Expansion& expansion) {
  std::error_code unknown;
  const uintmax_t size = std::filesystem::file_size(path, unknown);
  const bool in_place = path != "-" && !unknown;
  const auto held = std::make_shared<std::string>();
  if (in_place) {
    expansion.SetPackedBytes(size);
  } else {
    BICLIQUE_TRY(HoldAll(bytes, *held));
  }
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* source = in_place ? zip_source_file_create(path.c_str(), 0, -1, &error)
                                  : zip_source_buffer_create(held->data(), held->size(), 0, &error);
  zip_t* archive = source == nullptr ? nullptr : zip_open_from_source(source, ZIP_RDONLY, &error);
  absl::Status status = archive == nullptr ? Unreadable(&error) : absl::OkStatus();
  zip_error_fini(&error);
  if (!status.ok()) {
    zip_source_free(source);
    return status;
  }
  Zip result;
  result.archive_.reset(archive, [held](zip_t* open) { zip_discard(open); });
  return result;
}

bool Zip::Has(const std::string& name) const {
  return zip_name_locate(archive_.get(), name.c_str(), 0) >= 0;
}

absl::StatusOr<std::string> Zip::Choose(const std::string& wanted) const {
  constexpr size_t kMostShown = 10;
  if (!wanted.empty() && Has(wanted)) return wanted;
  if (Has("mimetype") || Has("[Content_Types].xml"))
    return absl::InvalidArgumentError(
        "it is an office document other than .xlsx; save it as CSV or .xlsx");
  std::vector<std::string> names;
  std::vector<std::string> fitting;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
    const char* name = zip_get_name(archive_.get(), i, 0);
    if (name == nullptr || !MayBeData(name)) continue;
    if (wanted.empty() || std::string_view(name).ends_with("/" + wanted))
      fitting.emplace_back(name);
    if (names.size() <= kMostShown) names.emplace_back(names.size() < kMostShown ? name : "more");
  }
  if (fitting.size() == 1) return fitting[0];
  return absl::InvalidArgumentError(
      absl::StrCat("the archive holds ", names.empty() ? "no data" : absl::StrJoin(names, ", "),
                   "; name one file with --member"));
}

absl::StatusOr<std::unique_ptr<Source>> Zip::Read(const std::string& name) const {
  zip_file_t* file = zip_fopen(archive_.get(), name.c_str(), 0);
  if (file == nullptr) return Unreadable(zip_get_error(archive_.get()));
  return std::make_unique<ZipMember>(archive_, file);
}

}  // namespace biclique::formats
