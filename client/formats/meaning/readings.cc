// Judges a choice of columns by the graph that it gives.
#include <algorithm>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/formats/layout/steps.h"
#include "client/formats/meaning/cells.h"
#include "client/formats/meaning/ends.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

namespace {

// Fewer rows raise no doubt, and fewer than kProof change no reading.
constexpr size_t kHint = 12;
constexpr size_t kProof = 200;
// Other readings are tried on so many rows and columns, and the usual one on kMostScanned rows.
constexpr size_t kMostTried = 10'000;
constexpr size_t kMostTriedColumns = 24;
constexpr size_t kMostScanned = 2'000'000;
// A column with so few values is more likely a label than an end.
constexpr size_t kFewNames = 5;

// What a pair of columns gives.
struct Yield {
  void Add(std::string_view left, std::string_view right) {
    if (IsAbsent(left) || IsAbsent(right)) return;
    ++rows;
    const size_t a = absl::HashOf(left);
    const size_t b = absl::HashOf(right);
    if (!edges.emplace(a, b).second) return;
    const bool across = general && (names[0].contains(b) || names[1].contains(a));
    const bool new_left = names[0].insert(a).second;
    const bool new_right = names[1].insert(b).second;
    has_groups |= across || (!new_left && !new_right);
  }
  size_t fewer() const { return std::min(names[0].size(), names[1].size()); }
  bool is_one_to_one() const { return !has_groups && 10 * fewer() >= 9 * edges.size(); }

  bool general = false;
  size_t rows = 0;
  std::array<absl::flat_hash_set<size_t>, 2> names = {};
  absl::flat_hash_set<std::pair<size_t, size_t>> edges = {};
  // Some edge has joined two names that both had an edge before. Without that there is no cycle,
  // and so no group of two and two.
  bool has_groups = false;
};

class Readings {
 public:
  // `fields` have a value for each row.
  Readings(std::vector<Field> fields, Kind kind) : fields_(std::move(fields)), kind_(kind) {
    std::vector<size_t> ends;
    for (size_t i = 0; i < fields_.size(); ++i) {
      const auto is_twin = [&](size_t other) { return YieldOf({other, i}).is_one_to_one(); };
      if (MayBeEnd(fields_[i]) && std::ranges::none_of(ends, is_twin)) ends.push_back(i);
    }
    for (size_t a = 0; a < ends.size(); ++a) {
      for (size_t b = a + 1; b < ends.size(); ++b) {
        const Yield yield = YieldOf({ends[a], ends[b]});
        most_edges_ = std::max(most_edges_, yield.edges.size());
        if (yield.has_groups) pairs_.emplace_back(yield.fewer(), Ends{ends[a], ends[b]});
        if (yield.has_groups && b == 1 && 2 * yield.edges.size() >= yield.rows) first_ = pairs_[0];
      }
    }
    std::ranges::stable_sort(pairs_, std::greater(), &Pair::first);
  }

  Yield YieldOf(Ends ends) const {
    Yield yield = {kind_ == Kind::kGeneral};
    for (size_t row = 0; row < fields_[0].values.size(); ++row)
      yield.Add(fields_[ends[0]].values[row], fields_[ends[1]].values[row]);
    return yield;
  }

  // The first two columns that may be ends, if they tell most rows apart and no other pair has half
  // as many names on its smaller side.
  std::optional<Ends> Clear() const {
    if (!first_ || pairs_[0] != *first_ ||
        (pairs_.size() > 1 && 2 * pairs_[1].first > first_->first))
      return std::nullopt;
    return first_->second;
  }

  // The names on the smaller side of the best pair.
  size_t most_names() const { return pairs_.empty() ? 0 : pairs_[0].first; }

  size_t most_edges() const { return most_edges_; }

  // The likeliest pairs, as their flags and their first edges.
  std::vector<std::string> OfPairs(std::optional<Ends> but) const {
    std::vector<Pair> likely = pairs_;
    std::erase_if(likely, [&](const Pair& pair) { return pair.second == but; });
    // Numbers are likelier amounts than ids, unless their heading says otherwise.
    std::ranges::stable_partition(likely, [&](const Pair& pair) {
      return std::ranges::none_of(pair.second, [&](size_t i) {
        const Field& field = fields_[i];
        return IsNumeric(field.values[0]) && !IsHeading(field.name) &&
               !Letters(field.name).ends_with("id");
      });
    });
    likely.resize(std::min<size_t>(likely.size(), 3));
    if (first_ && first_->second != but && std::ranges::count(likely, *first_) == 0)
      likely.back() = *first_;
    std::vector<std::string> found;
    found.reserve(likely.size());
    for (const auto& [names, ends] : likely) found.push_back(OfPair(ends, ""));
    return found;
  }

  // The same for readings in which a row is one vertex with all its neighbours.
  std::vector<std::string> OfLists(size_t left, bool whole_rows) const {
    std::vector<std::string> found;
    std::vector<size_t> marks;
    std::vector<size_t> others;
    for (size_t i = left + 1; i < fields_.size(); ++i) {
      const std::vector<std::string>& values = fields_[i].values;
      if (const std::string split = JoinedBy(fields_[left], fields_[i]); !split.empty())
        found.push_back(OfPair({left, i}, split));
      const auto is_mark = [](const std::string& cell) { return ParseCell(cell).has_value(); };
      (std::ranges::all_of(values, is_mark) ? marks : others).push_back(i);
    }
    if (!whole_rows || left != 0) return found;
    const std::string header = fields_[0].name.empty() ? "" : " --header";
    const auto is_text = [&](size_t i) {
      return std::ranges::none_of(fields_[i].values, IsNumeric);
    };
    if (marks.size() >= 2 * others.size() && !others.empty() &&
        std::ranges::all_of(others, is_text)) {
      const auto column = [&](size_t i, const std::string& cell) {
        return ParseCell(cell) != 0 ? fields_[i].name : "";
      };
      found.push_back(
          absl::StrCat(Shown("--format matrix --skip-incomplete" + header, 0, marks, column),
                       ", which skips the text in ", fields_[others[0]].Label()));
    } else if (others.size() > 1 && others[0] == 1 && ShareNames(others)) {
      found.push_back(Shown("--format adjacency" + header, 0, others,
                            [](size_t, const std::string& cell) { return cell; }));
    }
    return found;
  }

 private:
  using Pair = std::pair<size_t, Ends>;

  // Whether each of these columns but the first mostly has names that stand in an earlier one too.
  bool ShareNames(const std::vector<size_t>& columns) const {
    std::set<std::string_view> earlier;
    return std::ranges::all_of(columns, [&](size_t i) {
      const std::vector<std::string>& values = fields_[i].values;
      const auto old =
          std::ranges::count_if(values, [&](auto& name) { return earlier.contains(name); });
      const auto given = std::ssize(values) - std::ranges::count(values, "");
      earlier.insert(values.begin(), values.end());
      earlier.erase("");
      return i == columns[0] || (3 * old >= given && !IsTimeOrWeight(fields_[i]));
    });
  }

  std::string OfPair(Ends ends, const std::string& split) const {
    const std::string flags =
        "--columns " + ForShell(fields_[ends[0]].flag + "," + fields_[ends[1]].flag);
    return Shown(split.empty() ? flags : flags + " --split " + ForShell(split), ends[0], {ends[1]},
                 [&](size_t, const std::string& cell) {
                   const auto names = SplitCell(cell, split).value_or(std::vector<std::string>());
                   return names.empty() ? "" : names[0];
                 });
  }

  std::string Shown(const std::string& flags, size_t left, const std::vector<size_t>& rights,
                    absl::FunctionRef<std::string(size_t, const std::string&)> name_in) const {
    std::vector<std::string> edges;
    for (size_t row = 0; row < fields_[0].values.size() && edges.size() < 2; ++row) {
      for (const size_t i : rights) {
        const std::string right = name_in(i, fields_[i].values[row]);
        const std::string edge = Quoted(fields_[left].values[row]) + " to " + Quoted(right);
        if (!right.empty() && (edges.empty() || (edges.size() == 1 && edges[0] != edge)))
          edges.push_back(edge);
      }
    }
    return absl::StrCat(flags, " (", absl::StrJoin(edges, ", "), ")");
  }

  const std::vector<Field> fields_;
  const Kind kind_;
  std::vector<Pair>
      pairs_;  // Those with groups, by the falling number of names on the smaller side.
  std::optional<Pair> first_;
  size_t most_edges_ = 0;
};

// Why a pair without groups is probably the wrong one, if it is.
std::string FaultOf(const Yield& yield, const Field& left, const Field& right) {
  for (const size_t side : {1, 0}) {
    if (yield.names[side].size() == 1)
      return (side == 0 ? left : right).Label() + " has only one value";
  }
  if (yield.is_one_to_one()) return "they map one to one";
  for (const size_t side : {0, 1}) {
    if (50 * yield.names[side].size() >= 49 * yield.rows)
      return (side == 0 ? left : right).Label() + " never repeats";
  }
  return "";
}

std::string Offer(const std::vector<std::string>& readings) {
  return readings.empty() ? "" : ". Likely readings: " + absl::StrJoin(readings, "; ");
}

absl::Status CannotTell(std::span<const Field> fields, bool whole_rows,
                        const std::vector<std::string>& likely) {
  constexpr size_t kMostNamed = 12;
  std::string text = "cannot tell the ends of an edge";
  for (size_t i = 0; i < std::min(fields.size(), kMostNamed + 1); ++i)
    absl::StrAppend(&text, i == 0 ? " among " : ", ", i < kMostNamed ? fields[i].flag : "and more");
  const bool has_cells =
      whole_rows && fields.size() > 1 && std::ranges::any_of(fields[1].values, [](auto& cell) {
        return ParseCell(cell, Cells::kAmounts).has_value();
      });
  return absl::InvalidArgumentError(
      absl::StrCat(text, "; name them with --columns LEFT,RIGHT",
                   has_cells ? ", or add --format matrix for a matrix" : "", Offer(likely)));
}

}  // namespace

absl::StatusOr<Ends> JudgeEnds(std::span<const Field> fields, std::optional<Ends> usual,
                               const Context& context, RowScan scan, const Emitter& out) {
  const ReadOptions& options = out.options();
  const size_t sampled = fields.empty() ? 0 : fields[0].values.size();
  if (usual &&
      ((fields.size() == 2 && context.readings.empty()) || sampled < 4 || !options.split.empty() ||
       options.fill_down || std::ranges::max(*usual) >= kMostTriedColumns))
    return *usual;
  // Columns that are named as ends are seldom the wrong ones.
  const bool named = usual && FindEnds(fields) == usual;
  std::vector<Field> tried;
  for (const Field& field : fields.first(std::min(fields.size(), kMostTriedColumns)))
    tried.push_back({.name = field.name, .flag = field.flag});
  Yield yield = {options.kind == Kind::kGeneral};
  size_t rows = 0;
  const auto is_useful = [&] {
    return yield.has_groups && (named || (yield.fewer() > kFewNames && rows >= sampled &&
                                          3 * yield.edges.size() > rows));
  };
  const size_t most = out.is_live() ? sampled : usual ? kMostScanned : kMostTried;
  const auto take = [&](std::span<const std::string_view> row) {
    for (size_t i = 0; i < tried.size() && rows < kMostTried; ++i)
      tried[i].values.emplace_back(row[i]);
    if (usual) yield.Add(row[(*usual)[0]], row[(*usual)[1]]);
    return ++rows < (yield.has_groups && yield.fewer() > kFewNames ? std::min(most, kMostTried)
                                                                   : most) &&
           !is_useful();
  };
  const bool enough = sampled > 0 && scan(take) && !out.is_live() && rows >= kProof;
  if (usual && (is_useful() || 2 * yield.rows <= rows)) return *usual;

  const Readings readings(tried, options.kind);
  const auto [left, right] = usual.value_or(Ends{0, 0});
  std::vector<std::string> likely = context.readings;
  if (!tried.empty() && NeverRepeats(tried[left]))
    std::ranges::copy(readings.OfLists(left, context.whole_rows), std::back_inserter(likely));
  const std::optional<Ends> clear = enough && likely.empty() ? readings.Clear() : std::nullopt;
  if (rows >= (named ? kProof : kHint) || !usual)
    std::ranges::copy(readings.OfPairs(usual), std::back_inserter(likely));
  if (!usual) {
    const auto is_no_end = [](const Field& field) {
      return NamesRows(field) || IsTimeOrWeight(field);
    };
    if (clear && std::ranges::all_of(std::span(tried).first((*clear)[0]), is_no_end)) return *clear;
    return CannotTell(tried, context.whole_rows, likely);
  }

  const std::string advice =
      absl::StrCat(Offer(likely), "; --columns ",
                   ForShell(tried[left].flag + "," + tried[right].flag), " keeps the usual pair");
  if (yield.has_groups) {
    const size_t label = yield.names[0].size() == yield.fewer() ? left : right;
    if (enough && yield.fewer() <= kFewNames && readings.most_names() >= 10 * yield.fewer()) {
      out.Doubt(absl::StrCat(tried[label].Label(), " has only ", yield.fewer(), " values in ", rows,
                             " rows", advice));
    } else if (enough && 10 * yield.edges.size() <= rows &&
               readings.most_edges() >= 5 * yield.edges.size()) {
      out.Doubt(
          absl::StrCat(rows, " rows give only ", yield.edges.size(), " different edges", advice));
    }
    return *usual;
  }
  const std::string fault = FaultOf(yield, tried[left], tried[right]);
  // A right pair seldom has the same edge on many rows, however its file is sorted or cut up.
  const bool repeats = 2 * yield.edges.size() <= rows;
  const bool proven = enough && !fault.empty() && (rows < most || repeats);
  if (!proven && (likely.empty() || (fault.empty() && !repeats))) return *usual;
  const std::string problem =
      absl::StrCat(tried[left].Label(), " and ", tried[right].Label(), " give no group in ", rows,
                   " rows", fault.empty() ? "" : ", since ", fault);
  // Each of many users may come only once, so a column is passed over only if it is a row's key, a
  // constant, or another name for the left end.
  const auto is_spare = [&](size_t end) {
    return std::ranges::count(*clear, end) > 0 || NamesRows(tried[end]) ||
           (repeats && yield.names[end == left ? 0 : 1].size() == 1) ||
           (end == right && yield.is_one_to_one() && 10 * yield.edges.size() <= 9 * rows);
  };
  if (proven && !named && clear && is_spare(left) && is_spare(right)) {
    out.Note(problem);
    return *clear;
  }
  // A batch for a live graph needs no group of its own.
  if (proven && !named && !likely.empty() && !options.max_wait)
    return absl::InvalidArgumentError(problem + advice);
  out.Doubt(problem + advice);
  return *usual;
}

}  // namespace biclique::formats
