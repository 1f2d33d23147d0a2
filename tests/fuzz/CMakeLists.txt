# Without coverage the targets are only compiled, which keeps them current and linted.
foreach(name readers records requests snapshot)
  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize-coverage|fuzzer-no-link")
    add_executable(fuzz_${name} ${name}.cc)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    add_test(NAME fuzz_${name} COMMAND fuzz_${name} -max_total_time=5 -seed=1 -max_len=1024
                                       -timeout=60 -verbosity=0 -print_funcs=0)
    set_tests_properties(fuzz_${name} PROPERTIES LABELS fuzz TIMEOUT 300
                         ENVIRONMENT TMPDIR=${CMAKE_CURRENT_BINARY_DIR})
  else()
    add_library(fuzz_${name} OBJECT ${name}.cc)
    target_compile_options(fuzz_${name} PRIVATE -O0)
  endif()
  biclique_target(fuzz_${name})
  target_link_libraries(fuzz_${name} PRIVATE biclique_formats biclique_names biclique_process)
  if(NOT name STREQUAL "readers")
    target_link_libraries(fuzz_${name} PRIVATE biclique_rpc)
  endif()
endforeach()
