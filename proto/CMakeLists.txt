set(schema biclique/v1/biclique.proto)
set(stem ${CMAKE_CURRENT_BINARY_DIR}/biclique/v1/biclique)
add_custom_command(
  OUTPUT ${stem}.pb.cc ${stem}.pb.h ${stem}.grpc.pb.cc ${stem}.grpc.pb.h
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=. --grpc_out=.
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> ${schema}
  DEPENDS ${schema})

add_library(biclique_proto ${stem}.pb.cc ${stem}.grpc.pb.cc)
add_library(biclique::proto ALIAS biclique_proto)
target_include_directories(biclique_proto SYSTEM
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(biclique_proto PUBLIC gRPC::grpc++ protobuf::libprotobuf)

add_library(biclique_messages options.cc rings.cc)
biclique_target(biclique_messages)
target_link_libraries(biclique_messages PUBLIC biclique_proto absl::statusor)
