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
  // The last edge of a group joins two names that came before.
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

  // Each of these gives readings as their flags and their first edges.
  std::vector<std::string> OfPairs() const {
    std::vector<Pair> likely(pairs_.begin(),
                             pairs_.begin() + std::min<ptrdiff_t>(std::ssize(pairs_), 3));
    if (first_ && std::ranges::count(likely, *first_) == 0) likely.back() = *first_;
    std::vector<std::string> found;
    found.reserve(likely.size());
    for (const auto& [names, ends] : likely) found.push_back(OfPair(ends, ""));
    return found;
  }

  // Those in which a row is one vertex with all its neighbours.
  std::vector<std::string> OfLists(size_t left, bool is_table) const {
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
    if (!is_table || left != 0) return found;
    const std::string header = fields_[0].name.empty() ? "" : " --header";
    const auto is_text = [&](size_t i) {
      return std::ranges::none_of(fields_[i].values, IsNumeric);
    };
    if (marks.size() > std::max<size_t>(others.size(), 1) && !others.empty() &&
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
        if (!right.empty() && edges.size() < 2)
          edges.push_back(Quoted(fields_[left].values[row]) + " to " + Quoted(right));
      }
    }
    return absl::StrCat(flags, " (", absl::StrJoin(edges, ", "), ")");
  }

  const std::vector<Field> fields_;
  const Kind kind_;
  std::vector<Pair>
      pairs_;  // Those with groups, by the falling number of names on the smaller side.
  std::optional<Pair> first_;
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

}  // namespace

absl::StatusOr<Ends> JudgeEnds(std::span<const Field> fields, std::optional<Ends> usual,
                               bool is_table, RowScan scan, const Emitter& out) {
  const ReadOptions& options = out.options();
  const size_t sampled = fields.empty() ? 0 : fields[0].values.size();
  if (usual && (fields.size() == 2 || sampled < 4 || !options.split.empty() || options.fill_down))
    return *usual;
  std::vector<Field> tried;
  for (const Field& field : fields.first(std::min(fields.size(), kMostTriedColumns)))
    tried.push_back({.name = field.name, .flag = field.flag});
  Yield yield = {options.kind == Kind::kGeneral};
  size_t rows = 0;
  const size_t most = out.is_live() ? sampled : usual ? kMostScanned : kMostTried;
  const bool whole = sampled > 0 && scan([&](std::span<const std::string_view> row) {
                       for (size_t i = 0; i < tried.size() && rows < kMostTried; ++i)
                         tried[i].values.emplace_back(row[i]);
                       if (usual) yield.Add(row[(*usual)[0]], row[(*usual)[1]]);
                       return ++rows < most && !yield.has_groups;
                     });
  if (yield.has_groups ||
      (usual && (2 * yield.rows <= rows || std::ranges::max(*usual) >= tried.size())))
    return *usual;

  const Readings readings(tried, options.kind);
  const auto [left, right] = usual.value_or(Ends{0, 0});
  std::vector<std::string> likely;
  if (!tried.empty() && NeverRepeats(tried[left])) likely = readings.OfLists(left, is_table);
  const std::optional<Ends> clear = likely.empty() ? readings.Clear() : std::nullopt;
  // Columns that are named as ends are seldom the wrong ones.
  const bool named = usual && FindEnds(fields) == usual;
  if (rows >= (named ? kProof : kHint) || !usual)
    std::ranges::copy(readings.OfPairs(), std::back_inserter(likely));
  const std::string offer =
      likely.empty() ? "" : ". Likely readings: " + absl::StrJoin(likely, "; ");
  if (!usual) {
    std::vector<std::string> flags;
    for (const Field& field : std::span(tried).first(std::min(tried.size(), kHint)))
      flags.push_back(field.flag);
    return absl::InvalidArgumentError(
        absl::StrCat("cannot tell the ends of an edge among ", absl::StrJoin(flags, ", "),
                     "; name them with --columns LEFT,RIGHT",
                     is_table ? ", or add --format matrix for a matrix" : "", offer));
  }

  const std::string fault = FaultOf(yield, tried[left], tried[right]);
  // A sorted file may have one value for any number of rows, but it does not repeat its edges.
  const bool repeats = 2 * yield.edges.size() <= rows;
  const bool proven = whole && !out.is_live() && !fault.empty() && rows >= kProof &&
                      (rows < most || yield.fewer() > 1 || repeats);
  if (!proven && (likely.empty() || (fault.empty() && !repeats))) return *usual;
  const std::string problem =
      absl::StrCat(tried[left].Label(), " and ", tried[right].Label(), " give no group in ", rows,
                   " rows", fault.empty() ? "" : ", since ", fault);
  const std::string keep =
      absl::StrCat("; --columns ", ForShell(tried[left].flag + "," + tried[right].flag),
                   " reads them all the same");
  if (!proven || likely.empty() || named) {
    out.Doubt(problem + offer + keep);
    return *usual;
  }
  // Each of many users may come only once, but a column of them is not to be passed over.
  const auto is_spare = [&](size_t end) {
    if (end == (*clear)[0] || (yield.is_one_to_one() && left == (*clear)[0])) return true;
    return end == (*clear)[1] ||
           (tried[end].name.empty() ? end == right && yield.names[1].size() == 1
                                    : !NamesVertices(tried[end].name));
  };
  if (!clear || !is_spare(left) || !is_spare(right))
    return absl::InvalidArgumentError(problem + offer + keep);
  out.Note(problem);
  return *clear;
}

}  // namespace biclique::formats
