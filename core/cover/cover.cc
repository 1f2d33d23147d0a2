#include "core/cover/cover.h"

#include <queue>
#include <tuple>
#include <utility>

#include "core/base/status_assign.h"
#include "core/cover/grower.h"
#include "core/cover/set_cover.h"

namespace biclique::cover {
namespace {

using Blocks = std::vector<Block>;

// Running out of time or work ends a step with what it has. Any other reason ends the query.
absl::Status UnlessSpent(const absl::Status& status) {
  return absl::IsDeadlineExceeded(status) || LimitOf(status) == Limit::kWork ? absl::OkStatus()
                                                                             : status;
}

// The number of covered cells of which no two fit one biclique, as a greedy choice finds them.
uint64_t CountLoners(const Cells& cells, Meter& meter) {
  std::vector<std::tuple<uint64_t, uint32_t, uint32_t>> order;
  for (uint32_t row = 0; row < cells.lines(Side::kLeft); ++row) {
    for (const Cells::Cell cell : cells.Of(Side::kLeft, row)) {
      const uint64_t near =
          cells.Of(Side::kLeft, row).size() * cells.Of(Side::kRight, cell.other).size();
      if (cell.open == 0) order.emplace_back(near, row, uint32_t{cell.other});
    }
  }
  std::ranges::sort(order);
  BySide<std::vector<uint32_t>> mates;
  for (const Side side : kSides) mates[side].assign(cells.lines(side), kNoVertex);
  uint64_t loners = 0;
  uint64_t steps = 0;
  // So many steps are worth taking even when the time is up.
  constexpr uint64_t kMoment = 100'000'000;
  for (const auto& [near, row, column] : order) {
    const Edge edge = {row, column};
    if (mates.left()[row] != kNoVertex || mates.right()[column] != kNoVertex) continue;
    const Side side = cells.Of(Side::kLeft, row).size() < cells.Of(Side::kRight, column).size()
                          ? Side::kLeft
                          : Side::kRight;
    if (!meter.Charge(std::exchange(steps, 0)) && meter.work() > kMoment) break;
    const auto fits = [&](Cells::Cell cell) {
      steps += 10;
      const uint32_t mate = mates[Opposite(side)][cell.other];
      return mate != kNoVertex && cells.Find(side, mate, edge[Opposite(side)]) != nullptr;
    };
    if (std::ranges::any_of(cells.Of(side, edge[side]), fits)) continue;
    mates.left()[row] = column;
    mates.right()[column] = row;
    ++loners;
  }
  return loners;
}

class Coverer {
 public:
  Coverer(const FrozenGraph& graph, const CoverQuery& query, const Execution& execution,
          CoverVisitor visit)
      : graph_(graph),
        query_(query),
        execution_(execution),
        visit_(visit),
        min_{graph.options().min_left, graph.options().min_right},
        cells_(graph.graph()),
        total_{.edges = graph.graph().edges()} {}

  absl::StatusOr<CoverTotal> Greedy() {
    // About what the first few groups take without a list.
    std::optional<Blocks> all;
    if (has_sizes() || std::min(Paths(Side::kLeft), Paths(Side::kRight)) < 2'000'000) {
      BICLIQUE_ASSIGN(all, ListAll(std::min<uint64_t>(2'000'000, query_.max_listed_edges),
                                   /*most_work=*/40'000'000));
    }
    if (!all) {
      BICLIQUE_TRY(Grow(query_.max_work, [&](const Block& block) { return Report(block); }));
      return total_;
    }
    if (has_sizes()) {
      for (const Block& block : *all) cells_.Cover(block);
      total_.uncoverable = OpenEdges();
      cells_.OpenAll();
    }
    BICLIQUE_TRY(ReportBestFirst(*all));
    return total_;
  }

  absl::StatusOr<CoverTotal> Whole() {
    BICLIQUE_ASSIGN(auto all, ListAll(query_.max_listed_edges, query_.max_search_work));
    Blocks blocks;
    if (all) {
      blocks.swap(*all);
    } else {
      BICLIQUE_ASSIGN(blocks, Candidates());
    }
    BICLIQUE_ASSIGN(const uint64_t bound, KeepFewest(blocks));
    for (const Side side : kSides) {
      if (!has_sizes() && cells_.lines(side) < blocks.size()) blocks = Stars(side);
    }
    BICLIQUE_TRY(ReportBestFirst(blocks));
    if (total_.truncated) return total_;
    total_.lower_bound = all ? bound : 0;
    if (total_.lower_bound < total_.groups) {
      Meter meter(execution_);
      total_.lower_bound = std::max(*total_.lower_bound, CountLoners(cells_, meter));
      BICLIQUE_TRY(UnlessSpent(meter.status()));
    }
    if (has_sizes()) total_.uncoverable = total_.edges - total_.covered;
    return total_;
  }

 private:
  bool has_sizes() const { return min_.left() > 1 || min_.right() > 1; }
  bool wants_more() const {
    const double share = static_cast<double>(total_.covered) / static_cast<double>(total_.edges);
    return (query_.top == 0 || total_.groups < query_.top) &&
           (query_.share == 0 || share < query_.share);
  }

  uint64_t OpenEdges() const {
    uint64_t edges = 0;
    for (uint32_t row = 0; row < cells_.lines(Side::kLeft); ++row)
      edges += cells_.OpenEdges(cells_.Star(Side::kLeft, row));
    return edges;
  }

  // Those of two steps through a line of `side`. A listing passes over all of them, on one side.
  uint64_t Paths(Side side) const {
    uint64_t paths = 0;
    for (uint32_t line = 0; line < cells_.lines(side); ++line)
      paths += cells_.Of(side, line).size() * cells_.Of(side, line).size();
    return paths;
  }

  Blocks Stars(Side side) const {
    Blocks stars;
    for (uint32_t line = 0; line < cells_.lines(side); ++line)
      stars.push_back(cells_.Star(side, line));
    return stars;
  }

  // Returns a lower bound on their number. If the time is up first, it keeps all.
  absl::StatusOr<uint64_t> KeepFewest(Blocks& blocks) const {
    Meter building(execution_);
    Lists sets;
    for (const Block& block : blocks) {
      if (!building.Charge(sets.emplace_back(cells_.Numbers(block)).size())) break;
    }
    Meter meter(execution_, query_.max_search_work);
    std::optional<SetCover> cover;
    if (!building.stopped()) cover = SolveSetCover(std::move(sets), cells_.size(), meter);
    BICLIQUE_TRY(UnlessSpent(building.stopped() ? building.status() : meter.status()));
    if (!cover) return 0;
    Blocks chosen;
    for (const uint32_t number : cover->chosen) chosen.push_back(std::move(blocks[number]));
    blocks = std::move(chosen);
    return cover->lower_bound;
  }

  // Unset if they are too many.
  absl::StatusOr<std::optional<Blocks>> ListAll(uint64_t most_cells, uint64_t most_work) const {
    constexpr uint64_t kCellsPerBlock = 50;  // For its memory.
    Blocks blocks;
    uint64_t size = 0;
    const auto keep = [&](std::span<const Group> groups) {
      for (const Group& group : groups) {
        const Block& block = blocks.emplace_back(cells_.BlockOf(group));
        size += kCellsPerBlock + (block.left().size() * block.right().size());
        if (size > most_cells) return Exceeded(Limit::kWork, most_work);
      }
      return absl::OkStatus();
    };
    // With one thread, the same graph always gives the same cover.
    const auto listed = graph_.List({.max_work = most_work}, {1, execution_.interrupt}, keep);
    BICLIQUE_TRY(UnlessSpent(listed.status()));
    return listed.ok() ? std::optional(std::move(blocks)) : std::nullopt;
  }

  // Hands blocks with open edges to `take`, which covers them.
  absl::Status Grow(uint64_t most_work, absl::FunctionRef<absl::Status(const Block&)> take) {
    Meter meter(execution_, most_work);
    Grower grower(cells_, min_, meter);
    for (std::optional<Block> block; wants_more() && (block = grower.Next());)
      BICLIQUE_TRY(take(*block));
    // A chain can miss a group of the minimum sizes, so each open edge gets an exact search.
    for (uint32_t row = 0; has_sizes() && row < cells_.lines(Side::kLeft); ++row) {
      for (const Cells::Cell& cell : cells_.Of(Side::kLeft, row)) {
        if (cell.open == 0 || !wants_more() || meter.stopped()) continue;
        if (const auto block = BlockWith({row, cell.other}, meter)) BICLIQUE_TRY(take(*block));
      }
    }
    total_.truncated = meter.stopped() && wants_more();
    if (has_sizes() && !meter.stopped() && wants_more()) total_.uncoverable = OpenEdges();
    return UnlessSpent(meter.status());
  }

  std::optional<Block> BlockWith(Edge lines, Meter& meter) const {
    GroupQuery query = {.limit = 1};
    uint64_t steps = 0;
    for (const Side side : kSides) {
      const VertexId vertex = cells_.Members(side, lines[side]).front();
      if (graph_.graph().Degree(vertex) < min_[Opposite(side)]) return std::nullopt;
      (side == Side::kLeft ? query.left : query.right).emplace_back(graph_.labels().Name(vertex));
      steps += uint64_t{100} * graph_.graph().Degree(vertex);
    }
    std::optional<Block> block;
    // The search does not tell its work, but it polls at even intervals.
    const auto poll = [&] {
      meter.Charge(Meter::kPollEvery);
      return meter.status();
    };
    const auto found = graph_.List(query, {1, poll}, [&](std::span<const Group> groups) {
      if (!groups.empty()) block = cells_.BlockOf(groups.front());
      return absl::OkStatus();
    });
    if (!found.ok()) meter.Stop(found.status());
    meter.Charge(steps);
    return block;
  }

  // Where the bicliques cannot be listed, the search chooses among these.
  absl::StatusOr<Blocks> Candidates() {
    Blocks blocks;
    BICLIQUE_TRY(
        Grow(has_sizes() ? query_.max_work : query_.max_search_work, [&](const Block& block) {
          cells_.Cover(blocks.emplace_back(block));
          return absl::OkStatus();
        }));
    cells_.OpenAll();
    if (has_sizes()) return blocks;
    total_.truncated = false;
    for (const Side side : kSides) std::ranges::move(Stars(side), std::back_inserter(blocks));
    return blocks;
  }

  absl::Status ReportBestFirst(const Blocks& blocks) {
    std::priority_queue<std::pair<uint64_t, size_t>> waiting;
    for (size_t i = 0; i < blocks.size(); ++i) {
      waiting.emplace(cells_.Weight(Side::kLeft, blocks[i].left()) *
                          cells_.Weight(Side::kRight, blocks[i].right()),
                      i);
    }
    while (!waiting.empty() && wants_more()) {
      const auto [former, i] = waiting.top();
      waiting.pop();
      const uint64_t gain = cells_.OpenEdges(blocks[i]);
      if (gain == former) {
        BICLIQUE_TRY(Report(blocks[i]));
      } else if (gain > 0) {
        waiting.emplace(gain, i);
      }
    }
    return absl::OkStatus();
  }

  absl::Status Report(const Block& block) {
    CoverGroup group = {.new_edges = cells_.OpenEdges(block)};
    cells_.Cover(block);
    for (const Side side : kSides) {
      std::vector<std::string>& names = side == Side::kLeft ? group.left : group.right;
      for (const uint32_t line : block[side]) {
        for (const VertexId vertex : cells_.Members(side, line))
          names.emplace_back(graph_.labels().Name(vertex));
      }
      std::ranges::sort(names);
    }
    ++total_.groups;
    total_.covered += group.new_edges;
    return visit_(group);
  }

  const FrozenGraph& graph_;
  const CoverQuery& query_;
  const Execution& execution_;
  const CoverVisitor visit_;
  const MinSizes min_;
  Cells cells_;
  CoverTotal total_;
};

}  // namespace

absl::StatusOr<CoverTotal> FindCover(const FrozenGraph& graph, const CoverQuery& query,
                                     const Execution& execution, CoverVisitor visit) {
  if (!(query.share >= 0 && query.share <= 1))
    return absl::InvalidArgumentError("--share is a part of the edges, above 0 and at most 1");
  Coverer coverer(graph, query, execution, visit);
  return query.top > 0 || query.share > 0 ? coverer.Greedy() : coverer.Whole();
}

}  // namespace biclique::cover
