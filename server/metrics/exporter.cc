#include "server/metrics/exporter.h"

#include <microhttpd.h>
#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>
#include <sys/socket.h>

#include <ctime>
#include <map>

#include "server/base/address.h"
#include "server/base/memory.h"
#include "server/base/status.h"
#include "server/graphs/sequencer.h"
#include "server/metrics/failures.h"

namespace biclique::server {

namespace {

using prometheus::ClientMetric;
using prometheus::MetricFamily;
using prometheus::MetricType;
using Tags = std::vector<ClientMetric::Label>;

constexpr char kContentType[] = "text/plain; version=0.0.4; charset=utf-8";
constexpr unsigned kMostConnections = 256;
constexpr unsigned kIdleSeconds = 120;

class Page {
 public:
  void Add(const std::string& name, const char* help, MetricType type, const Tags& tags,
           ClientMetric metric) {
    const auto [family, fresh] = families_.try_emplace(name);
    if (fresh) family->second = {"bicliqued_" + name, help, type, {}};
    metric.label = tags;
    family->second.metric.push_back(std::move(metric));
  }

  // A name that ends in _total is a counter, and any other a gauge.
  void Add(const std::string& name, const char* help, const Tags& tags, double value) {
    ClientMetric metric;
    metric.counter.value = metric.gauge.value = value;
    Add(name, help, name.ends_with("_total") ? MetricType::Counter : MetricType::Gauge, tags,
        metric);
  }

  std::vector<MetricFamily> Take() {
    std::vector<MetricFamily> all;
    all.reserve(families_.size());
    for (auto& [name, family] : families_) all.push_back(std::move(family));
    return all;
  }

 private:
  std::map<std::string, MetricFamily> families_;
};

void AddGraph(HostedGraph& graph, Page& page) {
  const std::shared_ptr<const GraphState> state = graph.state();
  const EngineStats& stats = state->view.sizes();
  const Tags tags = {{"graph", state->info().name()}};
  const auto add = [&](const char* name, const char* help, double value) {
    page.Add(name, help, tags, value);
  };

  const Activity& activity = graph.activity();
  page.Add("batch_seconds", "From a batch's arrival to its sync.", MetricType::Histogram, tags,
           activity.batch_seconds.Collect());
  add("groups_added_total", "Groups that became maximal.", activity.groups_added);
  add("groups_removed_total", "Groups that were subsumed or broken.", activity.groups_removed);
  add("edges_inserted_total", "Edges that appeared.", activity.edges_inserted);
  add("edges_deleted_total", "Edges that were deleted or expired.", activity.edges_deleted);
  add("late_dropped_total", "Inserts that arrived expired.", activity.late_dropped);
  add("unlisted_batches_total", "Batches whose change was not listed.", activity.unlisted_batches);
  add("queued_write_bytes", "Batches that wait for the writer.", graph.queued_bytes());

  add("revision", "The committed revision.", state->info().revision());
  add("edges", "Edges in the graph.", stats.edges);
  add("vertices", "Vertices in the graph.", stats.left_vertices + stats.right_vertices);
  for (const ServedIndex* index : graph.indexes()) index->AddMetrics(*state, add);
  add("graph_memory_bytes", "Memory of the graph and its indexes.",
      stats.adjacency_bytes + stats.name_bytes + stats.signature_bytes + state->view.core_bytes() +
          stats.time_bytes);
  add("history_bytes", "Stored changes for subscribers.", state->record.history_bytes());

  const Feed::Audience audience = graph.feed().audience();
  add("subscribers", "Open watches.", audience.subscribers);
  add("subscriber_lag_revisions", "Revisions that the slowest subscriber has not been sent.",
      audience.lag);

  const auto snapshot = graph.store().Read(kSnapshot);
  const uint64_t saved =
      std::min(snapshot.ok() ? snapshot->record().revision() : 0, state->info().revision());
  add("snapshot_lag_revisions", "Revisions since the last snapshot.",
      state->info().revision() - saved);
  if (snapshot.ok()) {
    page.Add("snapshot_age_seconds", "Time since the last snapshot.", tags,
             std::time(nullptr) - snapshot->record().written_unix_seconds());
  }
}

std::string Render(const Sequencer& sequencer) {
  const Registry& registry = sequencer.registry();
  const std::optional<TopicStatus> topic = sequencer.topic_status();
  Page page;
  const Database* database = registry.database();
  page.Add("build_info", "The version, as a label.", {{"version", BICLIQUE_VERSION}}, 1);
  page.Add("serving", "0 while recovering or stopping.", {},
           database != nullptr && (!topic || topic->caught_up) ? 1 : 0);
  if (topic) {
    page.Add("log_reachable", "0 while Kafka is down.", {}, topic->reachable ? 1 : 0);
    page.Add("log_applied_offset", "Records of the topic that are applied.", {}, topic->applied);
    page.Add("log_lag_records", "Records of the topic that are not.", {},
             topic->end - topic->applied);
    page.Add("log_stalled_graphs", "Graphs that are out of service.", {}, topic->stalled_graphs);
  }
  page.Add("resident_memory_bytes", "Memory of the process.", {}, ResidentBytes());
  page.Add("memory_limit_bytes", "The value of --max-memory.", {}, registry.config().max_memory);
  if (database != nullptr) {
    page.Add("writable", "0 after a failed write.", {}, database->writable().ok() ? 1 : 0);
    page.Add("disk_bytes", "The database, without its write-ahead log.", {}, database->DiskBytes());
  }
  for (size_t code = 1; code < FailedCalls().size(); ++code) {
    page.Add("refusals_total", "Calls that ended with an error.",
             {{"code", absl::StatusCodeToString(static_cast<Code>(code))}}, FailedCalls()[code]);
  }
  for (const auto& graph : registry.All()) AddGraph(*graph, page);
  return prometheus::TextSerializer().Serialize(page.Take());
}

}  // namespace

struct Exporter::Callbacks {
  static void OnConnection(void* self, MHD_Connection* connection, void**,
                           MHD_ConnectionNotificationCode event) {
    std::list<int>& sockets = static_cast<Exporter*>(self)->sockets_;
    const int fd =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    sockets.remove(fd);
    if (event == MHD_CONNECTION_NOTIFY_CLOSED) return;
    sockets.push_back(fd);
    if (sockets.size() <= kMostConnections) return;
    shutdown(sockets.front(), SHUT_RDWR);
    sockets.pop_front();
  }

  static MHD_Result OnRequest(void* self, MHD_Connection* connection, const char* path, const char*,
                              const char*, const char*, size_t*, void**) {
    const bool found = std::string_view(path) == "/metrics";
    std::string body =
        found ? Render(static_cast<Exporter*>(self)->sequencer_) : "not found; try /metrics\n";
    MHD_Response* response =
        MHD_create_response_from_buffer(body.size(), body.data(), MHD_RESPMEM_MUST_COPY);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, kContentType);
    const MHD_Result queued =
        MHD_queue_response(connection, found ? MHD_HTTP_OK : MHD_HTTP_NOT_FOUND, response);
    MHD_destroy_response(response);
    return queued;
  }
};

absl::StatusOr<std::unique_ptr<Exporter>> Exporter::Start(const Sequencer& sequencer) {
  const std::string& listen = sequencer.registry().config().metrics_listen;
  BICLIQUE_ASSIGN(Address address, Address::Parse(listen, "--metrics-listen"));
  if (address.host == "localhost") address.host = "127.0.0.1";
  std::unique_ptr<Exporter> exporter(new Exporter(sequencer));
  if (const Address::Resolved found = address.Resolve()) {
    const unsigned family = found->ai_family == AF_INET6 ? MHD_USE_IPv6 : MHD_NO_FLAG;
    exporter->daemon_ = MHD_start_daemon(
        MHD_USE_POLL_INTERNAL_THREAD | family, 0, nullptr, nullptr, Callbacks::OnRequest,
        exporter.get(), MHD_OPTION_SOCK_ADDR, found->ai_addr, MHD_OPTION_CONNECTION_LIMIT,
        2 * kMostConnections, MHD_OPTION_CONNECTION_TIMEOUT, kIdleSeconds,
        MHD_OPTION_NOTIFY_CONNECTION, Callbacks::OnConnection, exporter.get(), MHD_OPTION_END);
  }
  if (exporter->daemon_ == nullptr) {
    return Error(Code::kFailedPrecondition,
                 "cannot serve metrics on {}: the port is in use, or the host is not an address of "
                 "this machine; choose another with --metrics-listen",
                 listen);
  }
  const int port = MHD_get_daemon_info(exporter->daemon_, MHD_DAEMON_INFO_BIND_PORT)->port;
  exporter->address_ = fmt::format("{}:{}", address.host, port);
  return exporter;
}

Exporter::~Exporter() {
  if (daemon_ != nullptr) MHD_stop_daemon(daemon_);
}

}  // namespace biclique::server
