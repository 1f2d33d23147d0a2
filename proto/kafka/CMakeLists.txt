pkg_check_modules(rdkafka REQUIRED IMPORTED_TARGET rdkafka)
find_package(OpenSSL REQUIRED)
add_library(biclique_kafka STATIC cluster.cc consumer.cc handle.cc inspector.cc producer.cc)
biclique_target(biclique_kafka)
target_link_libraries(biclique_kafka PUBLIC absl::statusor Threads::Threads
                      PRIVATE absl::strings OpenSSL::Crypto PkgConfig::rdkafka PkgConfig::xxhash)
