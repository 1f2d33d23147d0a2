// The paths at which release 1.2 installed headers that have moved since. It only has to compile.
#include "core/base/internal/pace.h"
#include "core/base/internal/sleep.h"
#include "core/base/internal/varint.h"
#include "core/bicliques/internal/row_classes.h"
#include "core/bicliques/internal/row_packer.h"
#include "core/bicliques/internal/wide_matrix.h"
#include "core/bicliques/internal/wide_search.h"
#include "core/graph/internal/edge_archive.h"
#include "core/groups/internal/size_search.h"
#include "core/internal/engine_state.h"
#include "core/rings/internal/overlap_index.h"
#include "core/rings/internal/timed_fitter.h"
#include "core/rings/internal/timeline.h"

int main() {}
