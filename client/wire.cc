#include "client/wire.h"

#include <random>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "client/names.h"
#include "core/base/status_macros.h"
#include "proto/shapes.h"

namespace biclique::client {
namespace {

template <typename Query, typename Message>
absl::Status EncodeVertices(const Query& query, Message& out) {
  absl::Status status;
  for (const std::string& name : query.left) {
    status.Update(CheckVertexName(name, "left"));
    out.add_left(name);
  }
  for (const std::string& name : query.right) {
    status.Update(CheckVertexName(name, "right"));
    out.add_right(name);
  }
  return status;
}

absl::Status EncodeUpdate(const EdgeUpdate& update, v1::EdgeUpdate& out) {
  BICLIQUE_TRY(CheckVertexName(update.left, "left"));
  BICLIQUE_TRY(CheckVertexName(update.right, "right"));
  out.mutable_left()->assign(update.left);
  out.mutable_right()->assign(update.right);
  if (update.operation == Operation::kDelete) out.set_operation(v1::OPERATION_DELETE);
  if (update.time != kNoTime) out.set_time(ToSeconds(update.time));
  return absl::OkStatus();
}

}  // namespace

std::string RandomId() {
  thread_local std::random_device random;
  std::string id;
  for (int i = 0; i < 4; ++i) absl::StrAppend(&id, absl::Hex(random(), absl::kZeroPad8));
  return id;
}

absl::Status Encode(std::span<const EdgeUpdate> updates, const BatchOptions& options,
                    v1::Batch& out) {
  if (!IsUtf8(options.id)) return absl::InvalidArgumentError("the batch id is not valid UTF-8");
  out.set_id(options.id.empty() ? RandomId() : options.id);
  if (options.expected_revision) out.set_expected_revision(*options.expected_revision);
  for (const auto& [name, value, expected] : options.positions) {
    if (!IsUtf8(name) || !IsUtf8(value) || !IsUtf8(expected.value_or(""))) {
      return absl::InvalidArgumentError("a position is not valid UTF-8");
    }
    v1::PositionUpdate& position = *out.add_positions();
    position.set_name(name);
    position.set_value(value);
    if (expected) position.set_expected(*expected);
  }
  for (const auto& [name, side, remove] : options.ignores) {
    v1::IgnoreUpdate& update = *out.add_ignores();
    if (auto status = CheckVertexName(name, "ignored"); !status.ok()) {
      return {status.code(), absl::StrCat("update ", out.ignores_size(), ": ", status.message())};
    }
    update.set_name(name);
    update.set_side(api::ToProto(side));
    update.set_remove(remove);
  }
  for (const EdgeUpdate& update : updates) {
    if (auto status = EncodeUpdate(update, *out.add_updates()); !status.ok()) {
      return {status.code(), absl::StrCat("update ", out.updates_size(), ": ", status.message())};
    }
  }
  constexpr size_t kLargestMessage = size_t{1} << 30;
  if (out.ByteSizeLong() < kLargestMessage) return absl::OkStatus();
  return absl::ResourceExhaustedError("the batch is too large to send; use smaller batches");
}

absl::Status Encode(const GroupFilter& filter, v1::GroupFilter& out) {
  if (filter.family) {
    out.set_family(*filter.family == Family::kCliques ? v1::GROUP_FAMILY_CLIQUES
                                                      : v1::GROUP_FAMILY_BICLIQUES);
  }
  out.set_min_left(filter.min_left);
  out.set_min_right(filter.min_right);
  out.set_min_size(filter.min_size);
  out.set_ring(filter.ring);
  out.set_by(api::ToProto(filter.shape.by));
  out.set_omit(api::ToProto(filter.shape.omit));
  struct Names {
    const std::vector<std::string>& left;
    const std::vector<std::string>& right;
  };
  if (const auto& any = filter.any)
    BICLIQUE_TRY(EncodeVertices(Names{any->left(), any->right()}, *out.mutable_any()));
  if (const auto& [left, right] = filter.without.values; !left.empty() || !right.empty()) {
    BICLIQUE_TRY(EncodeVertices(Names{left, right}, *out.mutable_without()));
  }
  return EncodeVertices(filter, out);
}

absl::Status Encode(const MaximumQuery& query, v1::GetMaximumRequest& out) {
  out.set_min_left(query.min_left);
  out.set_min_right(query.min_right);
  out.set_top(query.top);
  out.set_wait_for_exact(query.wait_for_exact);
  out.set_ring(query.ring);
  return EncodeVertices(query, out);
}

absl::Status Encode(const RingQuery& query, v1::GetRingsRequest& out) {
  out.set_top(query.top);
  out.set_min_score(query.filter.min_score);
  out.set_wait(query.wait);
  out.set_id(query.id);
  out.set_include_closed(query.include_closed);
  out.set_include_events(query.include_events);
  return EncodeVertices(query.filter, out);
}

absl::Status Encode(const EdgeFilter& filter, v1::ExportEdgesRequest& out) {
  return EncodeVertices(filter, out);
}

GraphOptions Decode(const v1::GraphOptions& options) {
  GraphOptions out = api::FromProto(options);
  if (!out.suspends()) out.on_overflow = Overflow::kRefuse;  // Release 1.0 does not say.
  return out;
}

GraphInfo Decode(const v1::GraphInfo& info) {
  return {.name = info.name(),
          .options = Decode(info.options()),
          .revision = info.revision(),
          .history_id = info.history_id(),
          .edges = info.edges(),
          .suspended = info.suspended(),
          .suspension_reason = info.suspension_reason(),
          .effective = EffectiveIn(info),
          .committed_at = api::TimeOf(info.has_committed_at(), info.committed_at())};
}

BatchResult Decode(const v1::BatchResult& result) {
  return {.revision = result.revision(),
          .added = result.added(),
          .removed = result.removed(),
          .edges_inserted = result.edges_inserted(),
          .edges_deleted = result.edges_deleted(),
          .duplicate = result.duplicate(),
          .loops_dropped = result.loops_dropped(),
          .late_dropped = result.late_dropped(),
          .edges_expired = result.edges_expired(),
          .suspended = result.suspended(),
          .unlisted = result.unlisted(),
          .effective = api::FromProto(result.effective())};
}

GraphStats Decode(const v1::GetStatsResponse& stats) {
  const MaximumSummary maximum = {stats.maximum().edges(), stats.maximum().exact(),
                                  stats.maximum().upper_bound()};
  return {.revision = stats.revision(),
          .edges = stats.edges(),
          .left_vertices = stats.left_vertices(),
          .right_vertices = stats.right_vertices(),
          .bicliques = stats.has_bicliques() ? std::optional(stats.bicliques()) : std::nullopt,
          .cliques = stats.has_cliques() ? std::optional(stats.cliques()) : std::nullopt,
          .degeneracy = stats.has_degeneracy() ? std::optional(stats.degeneracy()) : std::nullopt,
          .maximum = stats.has_maximum() ? std::optional(maximum) : std::nullopt,
          .adjacency_bytes = stats.memory().adjacency(),
          .name_bytes = stats.memory().names(),
          .signature_bytes = stats.memory().signatures(),
          .core_bytes = stats.memory().cores(),
          .time_bytes = stats.memory().times(),
          .clock = stats.has_clock() ? FromSeconds(stats.clock()) : kNoTime,
          .oldest_cursor = stats.oldest_cursor(),
          .history_bytes = stats.history_bytes(),
          .suspended = stats.suspended(),
          .suspension_reason = stats.suspension_reason(),
          .rings = stats.has_rings() ? std::optional(stats.rings()) : std::nullopt,
          .rings_lag = stats.rings_lag(),
          .effective = api::FromProto(stats.effective()),
          .listing_lag = stats.listing_lag(),
          .oldest_revision = stats.oldest_revision(),
          .edge_history_bytes = stats.edge_history_bytes()};
}

Verdict Decode(const v1::VerifyResponse& verdict) {
  Verdict out = {.revision = verdict.revision(), .equal = verdict.equal(), .checks = {}};
  for (const v1::IndexCheck& check : verdict.checks()) {
    out.checks.push_back(
        {.index = absl::AsciiStrToLower(absl::StripPrefix(v1::Index_Name(check.index()), "INDEX_")),
         .equal = check.equal(),
         .detail = check.detail()});
  }
  if (verdict.has_storage()) {
    out.storage = {"storage", verdict.storage().equal(), verdict.storage().detail()};
  }
  return out;
}

}  // namespace biclique::client
