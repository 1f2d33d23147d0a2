// Matrix Market files and Burmeister contexts.
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

constexpr absl::string_view kBanner = "%%matrixmarket";

// Rows are left vertices and columns right ones, named by their numbers. A zero is no edge.
class MatrixMarket final : public Format {
 public:
  using Format::Format;

  absl::Status Take(std::string_view line) override {
    if (line.starts_with("%%")) TakeBanner(absl::AsciiStrToLower(std::string(line)));
    if (IsBlankOrComment(line)) return absl::OkStatus();
    splitter_.Split(line);
    std::span<const std::string_view> fields = splitter_.fields();
    if (fields.empty()) return absl::OkStatus();
    if (!sized_) return TakeSizes(fields);
    ++entries_;
    if (dense_) {
      if (++row_ > rows_) row_ = FirstRowOf(++column_);
    } else {
      row_ = ParseCount(fields[0]).value_or(0);
      column_ = fields.size() > 1 ? ParseCount(fields[1]).value_or(0) : 0;
      fields = fields.subspan(std::min<size_t>(2, fields.size()));
    }
    if (row_ < 1 || row_ > rows_ || column_ < 1 || column_ > columns_) {
      return out_.Error(absl::StrCat("expected an entry of the ", rows_, " by ", columns_,
                                     " matrix; rows and columns count from 1"));
    }
    bool zero = !fields.empty();
    for (const std::string_view field : fields) {
      double value = 0;
      if (!absl::SimpleAtod(std::string(field), &value))
        return out_.Error("the value is not a number; fix the line");
      zero &= value == 0;
    }
    if (zero) return absl::OkStatus();
    const std::string row = absl::StrCat(row_);
    const std::string column = absl::StrCat(column_);
    if (symmetric_ && out_.options().kind == Kind::kBipartite) BICLIQUE_TRY(out_.Add(column, row));
    return out_.Add(row, column);
  }

  absl::Status Finish() override {
    return sized_ ? CheckCount(entries_, declared_, "entries")
                  : out_.Error("the line of sizes is missing; get a whole copy");
  }

 private:
  void TakeBanner(const std::string& banner) {
    if (sized_ || !absl::StartsWith(banner, kBanner)) return;
    dense_ = absl::StrContains(banner, "array");
    skew_ = absl::StrContains(banner, "skew");
    symmetric_ = absl::StrContains(banner, "symmetric") || absl::StrContains(banner, "hermitian");
  }

  uint64_t FirstRowOf(uint64_t column) const {
    return !symmetric_ ? 1 : skew_ ? column + 1 : column;
  }

  absl::Status TakeSizes(std::span<const std::string_view> fields) {
    if (fields.size() != (dense_ ? 2 : 3) ||
        !std::ranges::all_of(fields, [](auto field) { return ParseCount(field).has_value(); })) {
      return out_.Error(dense_ ? "expected the sizes: ROWS COLUMNS"
                               : "expected the sizes: ROWS COLUMNS ENTRIES");
    }
    sized_ = true;
    rows_ = *ParseCount(fields[0]);
    columns_ = *ParseCount(fields[1]);
    declared_ = !dense_      ? *ParseCount(fields[2])
                : symmetric_ ? rows_ * (skew_ ? rows_ - 1 : rows_ + 1) / 2
                             : rows_ * columns_;
    row_ = FirstRowOf(1) - 1;
    out_.Note(absl::StrCat("read as a Matrix Market matrix of ", rows_, " by ", columns_));
    if (symmetric_) out_.ExpectKind(Kind::kGeneral, "symmetric");
    if (rows_ != columns_) out_.ExpectKind(Kind::kBipartite, "not square");
    return absl::OkStatus();
  }

  FieldSplitter splitter_{kBlanks};
  bool dense_ = false;
  bool symmetric_ = false;
  bool skew_ = false;
  bool sized_ = false;
  uint64_t rows_ = 0;
  uint64_t columns_ = 0;
  uint64_t declared_ = 0;
  uint64_t entries_ = 0;
  uint64_t row_ = 0;
  uint64_t column_ = 1;
};

// "B", a title that may be empty, two counts, the objects, the attributes, and a row of crosses for
// each object.
class Burmeister final : public Format {
 public:
  using Format::Format;

  absl::Status Take(std::string_view line) override {
    line = Trim(line);
    if (line.empty()) return absl::OkStatus();
    if (counts_.size() < 2) return TakeCount(line);
    if (objects_.size() < counts_[0]) {
      objects_.emplace_back(line);
    } else if (attributes_.size() < counts_[1]) {
      attributes_.emplace_back(line);
    } else {
      if (rows_ == 0) {
        Distinguish(objects_, "objects", out_);
        Distinguish(attributes_, "attributes", out_);
      }
      return TakeCrosses(line);
    }
    return absl::OkStatus();
  }

  absl::Status Finish() override {
    if (counts_.size() < 2) return out_.Error("the numbers of objects and attributes are missing");
    return CheckCount(counts_[1] == 0 ? objects_.size() : rows_, counts_[0], "rows");
  }

 private:
  absl::Status TakeCount(std::string_view line) {
    if (const auto count = ParseCount(line)) {
      counts_.push_back(*count);
      if (counts_.size() == 2)
        out_.Note(absl::StrCat("read as a Burmeister context of ", counts_[0], " objects and ",
                               counts_[1], " attributes"));
    } else if (++titles_ > 2 || !counts_.empty()) {
      return out_.Error("expected the number of objects, and then that of attributes");
    }
    return absl::OkStatus();
  }

  absl::Status TakeCrosses(std::string_view line) {
    if (++rows_ > objects_.size() || line.size() != attributes_.size() ||
        line.find_first_not_of(".Xx") != std::string_view::npos) {
      return out_.Error(absl::StrCat("expected ", objects_.size(), " rows, each with ",
                                     attributes_.size(), " of X and ."));
    }
    for (size_t i = 0; i < line.size(); ++i) {
      if (line[i] != '.') BICLIQUE_TRY(out_.Add(objects_[rows_ - 1], attributes_[i]));
    }
    return absl::OkStatus();
  }

  int titles_ = 0;
  std::vector<uint64_t> counts_;
  std::vector<std::string> objects_;
  std::vector<std::string> attributes_;
  uint64_t rows_ = 0;
};

}  // namespace

bool IsMatrixMarket(const Sample& sample) {
  return !sample.lines.empty() && absl::StartsWithIgnoreCase(sample.lines[0], kBanner);
}

std::unique_ptr<Format> MakeMatrixMarket(Emitter& out) {
  return std::make_unique<MatrixMarket>(out);
}

bool IsBurmeister(const Sample& sample) {
  const auto is_count = [&](size_t i) {
    return i < sample.lines.size() && ParseCount(Trim(sample.lines[i]));
  };
  return is_count(2) && (is_count(1) || is_count(3)) && Trim(sample.lines[0]) == "B";
}

std::unique_ptr<Format> MakeBurmeister(Emitter& out) { return std::make_unique<Burmeister>(out); }

}  // namespace biclique::formats
