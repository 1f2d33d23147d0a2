// Pajek and DIMACS networks.
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

using Fields = std::span<const std::string_view>;

// Vertices go by their labels. In a two-mode network the first mode is the left side.
class Pajek final : public Format {
 public:
  using Format::Format;

  absl::Status Take(std::string_view line) override {
    if (IsBlankOrComment(line)) return absl::OkStatus();
    splitter_.Split(line);
    const Fields fields = splitter_.fields();
    if (fields.empty()) return absl::OkStatus();
    if (fields[0].starts_with('*')) return StartSection(fields);
    if (section_ == Section::kOther) return absl::OkStatus();
    if (section_ == Section::kMatrix) return TakeMatrixRow(fields);
    const uint64_t first = ParseCount(fields[0]).value_or(0);
    BICLIQUE_TRY(CheckVertex(first));
    if (section_ == Section::kVertices) {
      if (fields.size() > 1) labels_[first] = Trim(fields[1]);
      return absl::OkStatus();
    }
    if (section_ == Section::kPairs)
      return Join(first, fields.size() > 1 ? ParseCount(fields[1]).value_or(0) : 0);
    for (const std::string_view other : fields.subspan(1))
      BICLIQUE_TRY(Join(first, ParseCount(other).value_or(0)));
    return absl::OkStatus();
  }

  absl::Status Finish() override {
    return vertices_ > 0 ? absl::OkStatus() : out_.Error("found no line `*Vertices N`");
  }

 private:
  enum class Section : uint8_t { kOther, kVertices, kPairs, kLists, kMatrix };

  absl::Status StartSection(Fields fields) {
    if (section_ == Section::kVertices) DistinguishLabels();
    const std::string name = absl::AsciiStrToLower(std::string(fields[0]));
    section_ = name == "*edges" || name == "*arcs"           ? Section::kPairs
               : name == "*edgeslist" || name == "*arcslist" ? Section::kLists
               : name == "*matrix"                           ? Section::kMatrix
                                                             : Section::kOther;
    matrix_rows_ = 0;
    // In a project file, partitions and vectors have a `*Vertices` line too.
    if (name != "*vertices" || vertices_ > 0) return absl::OkStatus();
    section_ = Section::kVertices;
    vertices_ = fields.size() > 1 ? ParseCount(fields[1]).value_or(0) : 0;
    first_mode_ = fields.size() > 2 ? ParseCount(fields[2]).value_or(0) : 0;
    if (vertices_ == 0) return out_.Error("expected `*Vertices N`, or `*Vertices N FIRST_MODE`");
    out_.Note(first_mode_ > 0 ? "read as a two-mode Pajek network" : "read as a Pajek network");
    first_mode_ > 0 ? out_.ExpectKind(Kind::kBipartite, "two-mode")
                    : out_.ExpectKind(Kind::kGeneral, "one-mode");
    return absl::OkStatus();
  }

  void DistinguishLabels() {
    for (const bool first : {true, false}) {
      std::vector<std::string> names;
      for (const auto& [vertex, label] : labels_) {
        if ((vertex <= first_mode_) == first) names.push_back(label);
      }
      Distinguish(names, "vertices", out_);
      auto name = names.begin();
      for (auto& [vertex, label] : labels_) {
        if ((vertex <= first_mode_) == first) label = *name++;
      }
    }
  }

  absl::Status TakeMatrixRow(Fields cells) {
    ++matrix_rows_;
    for (size_t i = 0; i < cells.size(); ++i) {
      double value = 0;
      if (!absl::SimpleAtod(std::string(cells[i]), &value))
        return out_.Error("a cell is not a number; fix the line");
      if (value != 0) BICLIQUE_TRY(Join(matrix_rows_, first_mode_ + i + 1));
    }
    return absl::OkStatus();
  }

  absl::Status CheckVertex(uint64_t vertex) const {
    if (vertex >= 1 && vertex <= vertices_) return absl::OkStatus();
    return out_.Error(absl::StrCat("expected vertex numbers from 1 to ", vertices_));
  }

  std::string Name(uint64_t vertex) const {
    const auto label = labels_.find(vertex);
    return label == labels_.end() || label->second.empty() ? absl::StrCat(vertex) : label->second;
  }

  absl::Status Join(uint64_t a, uint64_t b) {
    BICLIQUE_TRY(CheckVertex(a));
    BICLIQUE_TRY(CheckVertex(b));
    if (first_mode_ > 0 && a > b) std::swap(a, b);
    if (first_mode_ > 0 && (a > first_mode_ || b <= first_mode_))
      return out_.Error("the edge joins two vertices of one mode; fix the line");
    return out_.Add(Name(a), Name(b));
  }

  FieldSplitter splitter_{kBlanks};
  Section section_ = Section::kOther;
  uint64_t vertices_ = 0;
  uint64_t first_mode_ = 0;
  uint64_t matrix_rows_ = 0;
  std::map<uint64_t, std::string> labels_;
};

bool IsProblemLine(Fields fields) {
  return fields.size() == 4 && fields[0] == "p" && ParseCount(fields[2]) && ParseCount(fields[3]);
}

// Lines `e U V` or `a U V WEIGHT`, or bare `U V` as in the PACE challenges.
class Dimacs final : public Format {
 public:
  using Format::Format;

  absl::Status Take(std::string_view line) override {
    if (IsBlankOrComment(line)) return absl::OkStatus();
    splitter_.Split(line);
    Fields fields = splitter_.fields();
    if (fields.empty() || fields[0].starts_with('c') || fields[0] == "n" || fields[0] == "v")
      return absl::OkStatus();
    if (IsProblemLine(fields)) {
      declared_ = *ParseCount(fields[3]);
      out_.Note("read as a DIMACS graph");
      out_.ExpectKind(Kind::kGeneral, "one-mode");
      return absl::OkStatus();
    }
    if (fields[0] == "e" || fields[0] == "a") fields = fields.subspan(1);
    if (fields.size() < 2 || !ParseCount(fields[0]) || !ParseCount(fields[1]))
      return out_.Error("expected an edge: e VERTEX VERTEX");
    ++edges_;
    return out_.Add(fields[0], fields[1]);
  }

  // Published files count an edge once or twice, and list it once or twice.
  absl::Status Finish() override {
    if (declared_ == 0 || edges_ >= declared_ || 2 * edges_ == declared_) return absl::OkStatus();
    return CheckCount(edges_, declared_, "edges");
  }

 private:
  FieldSplitter splitter_{kBlanks};
  uint64_t declared_ = 0;
  uint64_t edges_ = 0;
};

}  // namespace

bool IsPajek(const Sample& sample) {
  const std::string line(sample.FirstData());
  return absl::StartsWithIgnoreCase(line, "*vertices") ||
         absl::StartsWithIgnoreCase(line, "*network");
}

std::unique_ptr<Format> MakePajek(Emitter& out) { return std::make_unique<Pajek>(out); }

bool IsDimacs(const Sample& sample) {
  const auto first = std::ranges::find_if(sample.lines, [](const std::string& line) {
    return !IsBlankOrComment(line) && line[0] != 'c';
  });
  if (first == sample.lines.end()) return false;
  FieldSplitter splitter(kBlanks);
  splitter.Split(*first);
  return IsProblemLine(splitter.fields()) && !ParseCount(splitter.fields()[1]);
}

std::unique_ptr<Format> MakeDimacs(Emitter& out) { return std::make_unique<Dimacs>(out); }

}  // namespace biclique::formats
