// GraphML and GEXF.
#include <algorithm>
#include <array>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/formats/containers/forms.h"
#include "client/formats/containers/xml.h"
#include "client/formats/text/fields.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

// Attributes of nodes that may give their sides, the surest first.
constexpr std::array<std::string_view, 7> kSideAttributes = {
    "bipartite", "side", "type", "mode", "partition", "nodetype", "node_type"};

std::string JsonString(const std::string& text) { return nlohmann::json(text).dump(); }

class XmlGraph final : public Rewriter, private XmlReader {
 public:
  XmlGraph(std::unique_ptr<Source> xml, bool utf8, Kind kind, Notes note)
      : Rewriter(std::move(xml)), XmlReader(utf8), kind_(kind), note_(std::move(note)) {}

 private:
  struct Node {
    std::string id;
    std::string label = {};
    std::map<std::string, std::string> sides = {};
  };
  struct Link {
    size_t source;
    size_t target;
    std::string fields = {};  // As JSON, each after a comma.
  };
  struct Key {
    std::string name;
    std::string fallback = {};
  };

  absl::Status Rewrite(std::string_view piece, std::string& out) override {
    BICLIQUE_TRY(Feed(piece));
    if (!piece.empty()) return absl::OkStatus();
    note_(gexf_ ? "read as GEXF, where a line's number is that of an edge"
                : "read as GraphML, where a line's number is that of an edge");
    if (kind_ == Kind::kBipartite) BICLIQUE_TRY(Orient());
    const std::vector<std::string> names = Names();
    for (const Link& link : links_) {
      absl::StrAppend(&out, "{\"left\":", names[link.source], ",\"right\":", names[link.target],
                      link.fields, "}\n");
    }
    return absl::OkStatus();
  }

  absl::Status Start(std::string_view element) override {
    if (parent().empty()) {
      gexf_ = element == "gexf";
      if (!gexf_ && element != "graphml")
        return absl::InvalidArgumentError(
            "it is XML, but neither GraphML nor GEXF; convert it to CSV");
    } else if (element == "graph" && (parent() == "graphml" || parent() == "gexf")) {
      if (std::exchange(has_graph_, true))
        return absl::InvalidArgumentError(
            "the file has several graphs; save each in a file of its own");
      directed_ = Attribute(gexf_ ? "defaultedgetype" : "edgedefault") == "directed";
    } else if (element == "hyperedge") {
      return absl::InvalidArgumentError("hyperedges are not read; write each as a node with edges");
    } else if (element == "attributes") {
      key_class_ = Attribute("class");
    } else if (element == "key" || element == "attribute") {
      key_ = (gexf_ ? key_class_ : "") + Attribute("id");
      const std::string name = Attribute(gexf_ ? "title" : "attr.name");
      keys_[key_] = {name.empty() ? Attribute("id") : name};
    } else if (element == "node" && parent() != "data") {
      node_ = NodeOf(Attribute("id"));
      in_edge_ = false;
      nodes_[node_].label = Attribute("label");
    } else if (element == "edge" && parent() != "data") {
      return StartEdge();
    } else if (element == "data") {
      key_ = Attribute("key");
    } else if (element == "attvalue") {
      Set(NameOf((in_edge_ ? "edge" : "node") + Attribute("for") + Attribute("id")),
          Attribute("value"));
    }
    return absl::OkStatus();
  }

  absl::Status End(std::string_view element, const std::string& text) override {
    if (element == "default") keys_[key_].fallback = text;
    if (element == "data" && (parent() == "node" || parent() == "edge")) Set(NameOf(key_), text);
    if (element == "NodeLabel") Set("label", text);  // yEd.
    return absl::OkStatus();
  }

  absl::Status StartEdge() {
    if (Attribute("source").empty() || Attribute("target").empty())
      return absl::InvalidArgumentError("an edge lacks its source or target; fix it");
    links_.push_back({NodeOf(Attribute("source")), NodeOf(Attribute("target"))});
    in_edge_ = true;
    for (const char* name : {"weight", "label", "timestamp"}) Set(name, Attribute(name));
    Set("time", Attribute("start"));
    return absl::OkStatus();
  }

  std::string NameOf(const std::string& key) const {
    const auto found = keys_.find(key);
    return found == keys_.end() ? key : found->second.name;
  }

  size_t NodeOf(const std::string& id) {
    const auto [found, added] = numbers_.try_emplace(id, nodes_.size());
    if (added) nodes_.push_back({id});
    return found->second;
  }

  void Set(const std::string& name, const std::string& text) {
    const std::string value(absl::StripAsciiWhitespace(text));
    const std::string lower = absl::AsciiStrToLower(name);
    if (value.empty() || nodes_.empty()) return;
    if (in_edge_) {
      if (name != "left" && name != "right")
        absl::StrAppend(&links_.back().fields, ",", JsonString(name), ":", JsonString(value));
    } else if (std::ranges::count(kSideAttributes, lower) > 0) {
      nodes_[node_].sides[lower] = absl::AsciiStrToLower(value);
    } else if (!gexf_ && (lower == "name" || (lower == "label" && nodes_[node_].label.empty()))) {
      nodes_[node_].label = value;
    }
  }

  // Whether the attribute has two values, one at each end of every edge.
  bool OrientBy(const std::string& attribute) {
    std::string fallback;
    for (const auto& [id, key] : keys_) {
      if (absl::AsciiStrToLower(key.name) == attribute)
        fallback = absl::AsciiStrToLower(key.fallback);
    }
    const auto side = [&](size_t node) {
      const auto found = nodes_[node].sides.find(attribute);
      return found == nodes_[node].sides.end() ? fallback : found->second;
    };
    std::string left = side(links_[0].source);
    const std::set<std::string> sides = {left, side(links_[0].target)};
    if (sides.size() < 2 || !std::ranges::all_of(links_, [&](const Link& link) {
          return std::set{side(link.source), side(link.target)} == sides;
        }))
      return false;
    for (const char* first : {"1", "1.0", "0", "0.0", "false", "left"}) {
      if (sides.contains(first)) left = first;
    }
    for (Link& link : links_) {
      if (side(link.source) != left) std::swap(link.source, link.target);
    }
    note_(absl::StrCat("the nodes whose \"", attribute, "\" is \"", left, "\" are left"));
    return true;
  }

  absl::Status Orient() {
    if (links_.empty() || std::ranges::any_of(kSideAttributes, [&](std::string_view attribute) {
          return OrientBy(std::string(attribute));
        }))
      return absl::OkStatus();
    std::vector<bool> is_source(nodes_.size());
    for (const Link& link : links_) is_source[link.source] = true;
    const auto both =
        std::ranges::find_if(links_, [&](const Link& link) { return is_source[link.target]; });
    const bool marked = std::ranges::any_of(
        nodes_, [](const Node& node) { return node.sides.contains("bipartite"); });
    if (!marked && (directed_ || both == links_.end())) {
      note_("the edges' sources are left, and their targets right");
      return absl::OkStatus();
    }
    return absl::InvalidArgumentError(
        "cannot tell the two sides; give each edge one node with the attribute bipartite=0 and one "
        "with 1, or use --kind general");
  }

  // As JSON. Labels stand in for ids that a program has counted out.
  std::vector<std::string> Names() const {
    const bool labelled = std::ranges::all_of(nodes_, [&](const Node& node) {
      return !node.label.empty() &&
             (gexf_ || (node.id.starts_with('n') && ParseCount(node.id.substr(1))));
    });
    std::vector<std::string> names;
    std::unordered_set<std::string> seen;
    size_t repeats = 0;
    for (const Node& node : nodes_) {
      std::string name = labelled ? node.label : node.id;
      repeats += seen.count(name);
      while (!seen.insert(name).second) absl::StrAppend(&name, " #", node.id);
      names.push_back(JsonString(name));
    }
    if (labelled && !nodes_.empty()) note_("the nodes go by their labels");
    if (repeats > 0)
      note_(absl::StrCat(repeats, " nodes repeat a label, and got their id appended to it"));
    return names;
  }

  const Kind kind_;
  const Notes note_;
  bool gexf_ = false;
  bool has_graph_ = false;
  bool directed_ = false;
  bool in_edge_ = false;
  size_t node_ = 0;
  std::string key_class_;
  std::string key_;
  std::map<std::string, Key> keys_;
  std::unordered_map<std::string, size_t> numbers_;
  std::vector<Node> nodes_;
  std::vector<Link> links_;
};

}  // namespace

bool IsXmlGraph(std::string_view head) {
  return head.starts_with("<?xml") || head.starts_with("<graphml") || head.starts_with("<gexf") ||
         (head.starts_with("<!") && (head.find("<graphml") != std::string_view::npos ||
                                     head.find("<gexf") != std::string_view::npos));
}

std::unique_ptr<Source> XmlGraphAsJson(std::unique_ptr<Source> xml, bool utf8, Kind kind,
                                       Notes note) {
  return std::make_unique<XmlGraph>(std::move(xml), utf8, kind, std::move(note));
}

}  // namespace biclique::formats
