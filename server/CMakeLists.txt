find_package(OpenSSL REQUIRED)
find_package(ZLIB REQUIRED)

set(records ${CMAKE_CURRENT_BINARY_DIR}/generated/server/storage/records.pb)
set(topic ${CMAKE_CURRENT_BINARY_DIR}/generated/server/replica/topic.pb)
set(health ${CMAKE_CURRENT_BINARY_DIR}/generated/server/rpc/health.pb)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/generated)
add_custom_command(
  OUTPUT ${records}.cc ${records}.h ${topic}.cc ${topic}.h ${health}.cc ${health}.h
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} -I ${PROJECT_SOURCE_DIR}/proto
          --cpp_out=generated server/storage/records.proto server/replica/topic.proto
          server/rpc/health.proto
  DEPENDS storage/records.proto replica/topic.proto rpc/health.proto
          ${PROJECT_SOURCE_DIR}/proto/biclique/v1/biclique.proto)
add_library(biclique_records STATIC ${records}.cc ${topic}.cc ${health}.cc)
target_include_directories(biclique_records SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(biclique_records PUBLIC biclique_proto)

# Everything of the daemon but its gRPC front.
add_library(
  biclique_server STATIC
  base/address.cc
  base/convert.cc
  base/memory.cc
  base/routine.cc
  base/scheduler.cc
  base/thread_pool.cc
  base/turns.cc
  encoding/change_encoder.cc
  encoding/decoded_part.cc
  encoding/group_encoder.cc
  encoding/group_packer.cc
  encoding/maximum_encoder.cc
  encoding/paired_groups.cc
  feed/event_writer.cc
  feed/feed.cc
  feed/history.cc
  feed/matcher.cc
  feed/net_watches.cc
  feed/notices.cc
  feed/selection.cc
  feed/subscriber.cc
  feed/sweep.cc
  graphs/hosted_graph.cc
  graphs/past.cc
  graphs/recovery.cc
  graphs/registry.cc
  graphs/sequencer.cc
  indexes/cores.cc
  indexes/groups.cc
  indexes/maximum.cc
  indexes/net_steps.cc
  indexes/rings.cc
  queries/answers.cc
  queries/cores.cc
  queries/edges.cc
  queries/groups.cc
  queries/maximum.cc
  queries/queries.cc
  queries/rings.cc
  queries/verify.cc
  storage/ack_file.cc
  storage/backup.cc
  storage/checkpoint.cc
  storage/data_folder.cc
  storage/database.cc
  storage/database_files.cc
  storage/files.cc
  storage/graph_store.cc
  storage/notice_store.cc
  storage/rocks.cc
  storage/stored_edges.cc
  storage/trimming.cc
  storage/upgrade.cc
  storage/upkeep.cc
  writing/background_listing.cc
  writing/background_tasks.cc
  writing/batch.cc
  writing/checkpointer.cc
  writing/committer.cc
  writing/footprint.cc
  writing/write_source.cc
  writing/writer.cc)
biclique_target(biclique_server)
target_link_libraries(
  biclique_server
  PUBLIC biclique_core biclique_messages biclique_records absl::statusor absl::strings RocksDB::rocksdb-shared
         spdlog::spdlog prometheus-cpp::core
  PRIVATE absl::flat_hash_set absl::time PkgConfig::xxhash)

add_library(biclique_rpc STATIC rpc/access.cc rpc/call.cc rpc/messages.cc rpc/request_streams.cc
                                rpc/server.cc rpc/service.cc rpc/tls.cc compat/grpc.cc)
biclique_target(biclique_rpc)
target_link_libraries(biclique_rpc PUBLIC biclique_server
                      PRIVATE gRPC::grpc++_reflection OpenSSL::SSL PkgConfig::sodium ZLIB::ZLIB
                              $<TARGET_NAME_IF_EXISTS:absl::log_initialize>)

add_library(
  biclique_replica STATIC
  replica/follower.cc
  replica/joining.cc
  replica/kafka_topic.cc
  replica/topic_probe.cc
  replica/topic_progress.cc
  replica/topic_reader.cc
  replica/topic.cc
  replica/pieces.cc
  replica/proposer.cc
  replica/replica.cc)
biclique_target(biclique_replica)
target_link_libraries(biclique_replica PUBLIC biclique_server
                      PRIVATE biclique_kafka absl::time PkgConfig::xxhash)

add_executable(bicliqued base/allocation.cc base/logging.cc flags.cc main.cc metrics/exporter.cc
                         compat/hardware_crc.cc)
biclique_target(bicliqued)
# CLI11 is slow to optimise. At -O0, this file's slow copies of std::string would serve RocksDB too.
set_source_files_properties(flags.cc PROPERTIES COMPILE_OPTIONS "${optimise_less}")
set_source_files_properties(base/allocation.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(bicliqued PRIVATE BICLIQUE_VERSION="${PROJECT_VERSION}")
target_link_libraries(bicliqued PRIVATE biclique_replica biclique_rpc nlohmann_json::nlohmann_json
                                        PkgConfig::microhttpd ${CMAKE_DL_LIBS})
