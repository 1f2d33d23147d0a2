#include "client/cli/print/picture.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace biclique::cli {

namespace {

using Vertex = Picture::Vertex;

bool StartsCharacter(char byte) { return (byte & 0xC0) != 0x80; }
size_t Length(std::string_view text) { return std::ranges::count_if(text, StartsCharacter); }

std::string Label(const Vertex& vertex) {
  constexpr size_t kMostCharacters = 40;
  std::string label = Printable(vertex.name);
  for (size_t at = 0, length = 0; at < label.size(); ++at) {
    if (StartsCharacter(label[at]) && ++length > kMostCharacters) return label.substr(0, at) + "…";
  }
  return label;
}

size_t LongestLabel(const std::vector<Vertex>& vertices) {
  size_t longest = 0;
  for (const Vertex& vertex : vertices) longest = std::max(longest, Length(Label(vertex)));
  return longest;
}

std::string Shortfall(const Vertex& vertex) {
  if (vertex.member) return "";
  return absl::StrCat(vertex.missing, vertex.missing == 1 ? " edge short" : " edges short");
}

std::string Xml(const std::string& text) {
  return absl::StrReplaceAll(
      text,
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\xEF\xBF\xBE", "?"}, {"\xEF\xBF\xBF", "?"}});
}

enum class Cell : uint8_t { kInside, kEdge, kWanted, kEmpty };

Cell CellAt(const Picture& picture, size_t row, size_t column) {
  const int members = (picture.vertices.left()[row].member ? 1 : 0) +
                      (picture.vertices.right()[column].member ? 1 : 0);
  if (picture.edges[row][column]) return members == 2 ? Cell::kInside : Cell::kEdge;
  return members == 1 || (members == 2 && !picture.clique) ? Cell::kWanted : Cell::kEmpty;
}

}  // namespace

void DrawText(const Picture& picture, Output& out) {
  constexpr const char* kMarks[] = {" #", " +", " o", " ."};
  const auto& [rows, columns] = picture.vertices.values;
  const size_t margin = LongestLabel(rows) + 1;
  out.Text(picture.title).Text("\n\n");
  for (size_t column = 0; column < columns.size(); ++column) {
    out.Text(std::string(margin, ' '));
    for (size_t i = 0; i < column; ++i) out.Text(" |");
    out.Text(" ")
        .Text(Label(columns[column]))
        .Text(columns[column].member ? "" : "   ")
        .Text(Shortfall(columns[column]))
        .Text("\n");
  }
  for (size_t row = 0; row < rows.size(); ++row) {
    const std::string label = Label(rows[row]);
    out.Text(label).Text(std::string(margin - Length(label), ' '));
    for (size_t column = 0; column < columns.size(); ++column)
      out.Text(kMarks[static_cast<size_t>(CellAt(picture, row, column))]);
    out.Text(rows[row].member ? "" : "   ").Text(Shortfall(rows[row])).Text("\n");
  }
  out.Text("\n# in the group   + another edge   o missing\n");
  if (!picture.footnote.empty()) out.Text(picture.footnote).Text("\n");
}

void DrawSvg(const Picture& picture, Output& out) {
  constexpr size_t kCell = 18;
  constexpr size_t kCharacter = 8;
  constexpr const char* kStyles[] = {R"(fill="#1d4e89")", R"(fill="#8fb8de")",
                                     R"(fill="white" stroke="#d1495b" stroke-width="2")",
                                     R"(fill="#f0f0f0")"};
  constexpr const char* kLegend[] = {"in the group", "another edge", "missing"};
  const auto& [rows, columns] = picture.vertices.values;
  const size_t left = kCell + kCharacter * LongestLabel(rows);
  const size_t top = 3 * kCell + kCharacter * LongestLabel(columns);
  const size_t right = left + kCell * columns.size();
  const size_t bottom = top + kCell * rows.size();
  const size_t legend = bottom + kCell * (columns.back().member ? 1 : 7);
  const size_t width = std::max(
      {right + 8 * kCell,
       kCharacter * std::max(picture.title.size(), picture.footnote.size()) + kCell, 24 * kCell});
  const auto square = [&](size_t x, size_t y, size_t style) {
    out.Text(absl::StrFormat("<rect x=\"%d\" y=\"%d\" width=\"15\" height=\"15\" %s/>\n", x + 1,
                             y + 1, kStyles[style]));
  };
  const auto text = [&](size_t x, size_t y, const std::string& words, const char* anchor,
                        int angle = 0) {
    if (words.empty()) return;
    out.Text(absl::StrFormat(
        "<text transform=\"translate(%d %d) rotate(%d)\" text-anchor=\"%s\">%s</text>\n", x, y,
        angle, anchor, Xml(words)));
  };

  out.Text(
      absl::StrFormat("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
                      "font-family=\"monospace\" font-size=\"13\">\n"
                      "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
                      width, legend + 3 * kCell));
  text(kCharacter, kCell, picture.title, "start");
  for (size_t column = 0; column < columns.size(); ++column) {
    text(left + kCell * column + 13, top - 6, Label(columns[column]), "start", -90);
    text(left + kCell * column + 13, bottom + 6, Shortfall(columns[column]), "end", -90);
  }
  for (size_t row = 0; row < rows.size(); ++row) {
    text(left - 6, top + kCell * row + 13, Label(rows[row]), "end");
    text(right + 6, top + kCell * row + 13, Shortfall(rows[row]), "start");
    for (size_t column = 0; column < columns.size(); ++column) {
      square(left + kCell * column, top + kCell * row,
             static_cast<size_t>(CellAt(picture, row, column)));
    }
  }
  for (size_t i = 0; i < std::size(kLegend); ++i) {
    square(kCharacter + 8 * kCell * i, legend, i);
    text(kCharacter + 8 * kCell * i + kCell + 4, legend + 13, kLegend[i], "start");
  }
  text(kCharacter, legend + 2 * kCell + 4, picture.footnote, "start");
  out.Text("</svg>\n");
}

void DrawJson(const Picture& picture, Output& out) {
  for (const Side side : kSides) {
    for (const Vertex& vertex : picture.vertices[side]) {
      Record(out, /*json=*/true)
          .String("side", side == Side::kLeft ? "left" : "right")
          .String("vertex", vertex.name)
          .Bool("member", vertex.member)
          .Number("missing", vertex.missing)
          .End();
    }
  }
  if (!picture.footnote.empty()) out.Note(picture.footnote);
}

}  // namespace biclique::cli
