#include "core/groups/relisting.h"

#include "core/base/meter.h"
#include "core/base/status_assign.h"

namespace biclique {

absl::Status Relisting::Run(const Graph& graph, const Labels& labels, const Execution& execution) {
  GraphOptions listed = options;
  Budget allowed = budget;
  if (query) {
    const SearchedGraph searched = {options, graph, labels.keys()};
    BICLIQUE_ASSIGN(FittingSize fits, FindFittingSize(searched, *query, execution));
    if (halves && fits.size == query->least && fits.groups > 1) {
      const SizeQuery half = {fits.size + 1, fits.groups / 2, query->max_work};
      BICLIQUE_ASSIGN(fits, FindFittingSize(searched, half, execution));
    }
    if (fits.size == query->present) {
      return fits.work_ran_out ? Exceeded(Limit::kWork, query->max_work)
                               : Exceeded(Limit::kGroups, query->most_groups);
    }
    listed = options.RaisedTo(fits.size);
    counting_work = fits.work;
    allowed.max_work = Budget::Unlimited().max_work;
  }
  auto built = std::make_unique<DetachedGroups>(listed, graph.Fork(), labels.Fork());
  BICLIQUE_TRY(built->Build(allowed, execution));
  groups = std::move(built);
  return absl::OkStatus();
}

}  // namespace biclique
