#include "client/formats/containers/open.h"

#include "absl/strings/str_cat.h"
#include "client/formats/containers/expansion.h"
#include "client/formats/containers/forms.h"
#include "client/formats/containers/zip.h"
#include "client/formats/text/filters.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

using namespace std::string_view_literals;

// Enough to tell every kind of packing, and no more than a live pipe's first row has.
constexpr size_t kMarkBytes = 4;
constexpr int kMostLayers = 3;

// Empty for UTF-8, and for the encodings that nothing marks.
std::string MarkedEncoding(std::string_view head) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  const auto zeros_at = [&](size_t at) {
    return head.size() >= 4 && head[at] == 0 && head[at + 2] == 0 && head[1 - at] != 0;
  };
  if (head.starts_with("\xFF\xFE") || zeros_at(1)) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF") || zeros_at(0)) return "UTF-16BE";
  return "";
}

// Without a byte order mark and white space.
std::string_view Opening(std::string_view head) {
  if (head.starts_with("\xEF\xBB\xBF")) head.remove_prefix(3);
  return head.substr(std::min(head.find_first_not_of(" \t\r\n"), head.size()));
}

class Opener {
 public:
  Opener(ReadOptions& options, const std::string& name)
      : options_(options), note_([tell = options.on_note, name](const std::string& note) {
          if (tell) tell(absl::StrCat(name, ": ", note));
        }) {}

  absl::StatusOr<std::unique_ptr<Source>> Open(const std::string& path) {
    BICLIQUE_ASSIGN(source_, OpenFile(path, options_.on_share));
    source_ = expansion_.Count(std::move(source_));
    BICLIQUE_TRY(Unpack(path));
    if (is_sheet_) return std::move(source_);
    if (!options_.sheet.empty() || options_.format == "xlsx")
      return absl::InvalidArgumentError("it is no .xlsx workbook; drop --sheet and --format");
    BICLIQUE_TRY(RefuseKnownBinary(head_));
    const std::string encoding =
        options_.encoding.empty() ? MarkedEncoding(head_) : options_.encoding;
    if (!encoding.empty()) {
      BICLIQUE_ASSIGN(std::unique_ptr<Codec> converter, ConverterFrom(encoding));
      source_ = Filter(std::move(source_), std::move(converter));
      BICLIQUE_ASSIGN(head_, PeekHead(source_, 1));
    }
    BICLIQUE_TRY(RewriteDocument(/*converted=*/!encoding.empty()));
    return std::move(source_);
  }

 private:
  absl::Status Unpack(const std::string& path) {
    bool zipped = false;
    for (int layer = 0; !is_sheet_; ++layer) {
      BICLIQUE_ASSIGN(head_, PeekHead(source_, kMarkBytes));
      std::unique_ptr<Codec> codec = DecompressorFor(head_);
      if (codec == nullptr && !head_.starts_with("PK\3\4") && !head_.starts_with("PK\5\6")) break;
      if (layer == kMostLayers)
        return absl::InvalidArgumentError("it is packed more than three times; unpack it first");
      // One layer of gzip, bzip2 or zstd has no limit, which released programs rely on.
      const bool limited = layer > 0 || codec == nullptr || head_.starts_with('\xFD');
      if (codec != nullptr) {
        source_ = Filter(std::move(source_), std::move(codec));
      } else {
        zipped = true;
        BICLIQUE_TRY(EnterArchive(layer == 0 ? path : "-"));
      }
      if (limited && !is_sheet_) source_ = expansion_.Limit(std::move(source_));
    }
    if (zipped || options_.member.empty()) return absl::OkStatus();
    return absl::InvalidArgumentError("it is no zip archive; drop --member");
  }

  absl::Status EnterArchive(const std::string& path) {
    BICLIQUE_ASSIGN(const Zip archive, Zip::Open(path, *source_, expansion_));
    if (IsWorkbook(archive)) {
      BICLIQUE_ASSIGN(source_, OpenSheet(archive, options_.sheet, expansion_, note_));
      is_sheet_ = true;
      options_.separator = ",";
      if (options_.format == "xlsx") options_.format.clear();
      return absl::OkStatus();
    }
    BICLIQUE_ASSIGN(const std::string member, archive.Choose(options_.member));
    note_(absl::StrCat("read ", member, " from the archive"));
    BICLIQUE_ASSIGN(source_, archive.Read(member));
    return absl::OkStatus();
  }

  absl::Status RewriteDocument(bool converted) {
    constexpr size_t kXmlBytes = 16 << 10;
    const std::string& format = options_.format;
    const bool given_xml = format == "graphml" || format == "gexf";
    if (Opening(head_).starts_with("<?xml") || Opening(head_).starts_with("<!")) {
      BICLIQUE_ASSIGN(head_, PeekHead(source_, kXmlBytes));
    }
    const std::string_view opening = Opening(head_);
    if (given_xml || (format.empty() && IsXmlGraph(opening))) {
      source_ = XmlGraphAsJson(std::move(source_), converted, options_.kind, note_);
      if (options_.columns.empty()) options_.columns = {"left", "right"};
      options_.format = "jsonl";
    } else if ((format.empty() || format == "jsonl") && IsJsonDocument(opening)) {
      note_("read as JSON, where a line's number is that of a record");
      source_ = JsonValuesAsLines(std::move(source_));
      options_.format = "jsonl";
    } else if (format == "transactions" && opening.starts_with('[') && IsJsonDocument(opening)) {
      source_ = JsonValuesAsLines(std::move(source_));
    } else if (options_.skip_lines == 0) {
      BICLIQUE_TRY(RefuseArff(opening));
      if (!options_.separator.empty()) return absl::OkStatus();
      if ((format.empty() || format == "edges" || format == "matrix") && IsAlignedTable(head_)) {
        note_("read as an aligned table, without its rules and footer");
        source_ = AlignedTableAsCsv(std::move(source_), head_);
        options_.separator = ",";
        options_.header = options_.header.value_or(true);
      } else if (format.empty()) {
        return RefuseForeignText(opening);
      }
    }
    return absl::OkStatus();
  }

  ReadOptions& options_;
  const Notes note_;
  Expansion expansion_;
  std::unique_ptr<Source> source_;
  std::string head_;
  bool is_sheet_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<LineReader>> OpenLines(const std::string& path,
                                                      ReadOptions& options) {
  std::string name = path == "-" ? "<stdin>" : path;
  auto source = Opener(options, name).Open(path);
  if (source.ok()) return std::make_unique<LineReader>(*std::move(source), std::move(name));
  return absl::Status(source.status().code(), absl::StrCat(name, ": ", source.status().message()));
}

}  // namespace biclique::formats
