# Current versions of Protobuf describe themselves, and must be found before gRPC. Debian 12's does
# not, and needs CMake's module.
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  find_package(Protobuf MODULE REQUIRED)
endif()
