// Draws a group and its near misses as a matrix.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "client/cli/print/output.h"
#include "core/types.h"

namespace biclique::cli {

struct Picture {
  struct Vertex {
    std::string name;
    bool member = true;
    size_t missing = 0;  // Edges to the group's other side, drawn or not, that it lacks.
    size_t inside = 0;   // Those that it has,
    size_t outside = 0;  // and all its others.
  };

  std::string title;
  // Rows are left vertices and columns right ones. Members come first.
  BySide<std::vector<Vertex>> vertices = {};
  std::vector<std::vector<bool>> edges = {};
  std::vector<std::map<size_t, Time>> times = {};  // Of each row's edges, by column.
  std::string footnote = {};
  bool clique = false;  // Its diagonal is no hole.
};

void DrawText(const Picture& picture, Output& out);
void DrawSvg(const Picture& picture, Output& out);
// One line for each vertex.
void DrawJson(const Picture& picture, Output& out);

}  // namespace biclique::cli
