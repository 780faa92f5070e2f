execute_process(
  COMMAND "${CMAKE_CXX_COMPILER}" -print-file-name=libclang_rt.fuzzer_no_main-${CMAKE_SYSTEM_PROCESSOR}.a
  OUTPUT_VARIABLE libfuzzer OUTPUT_STRIP_TRAILING_WHITESPACE)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(slot51-fuzz ${sources})
target_link_libraries(slot51-fuzz PRIVATE slot51_testing "${libfuzzer}")
target_link_options(slot51-fuzz PRIVATE "LINKER:-T,${CMAKE_CURRENT_SOURCE_DIR}/ip_statics.ld")
target_precompile_headers(slot51-fuzz REUSE_FROM slot51_testing)
set_target_properties(slot51-fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# A fixed seed and a fixed number of runs, so that each run is the same as the last. The seeds
# count among the runs.
foreach(target_and_runs IN ITEMS modbus:150 profinet:200 profibus:150 devicenet:150 ethercat:150
    powerlink:150 link:300 stream:300 store:500 esc:500 sdo:2000 serial:2000 state:300 plant:300 panel:150
    http:2000 console:500 cip-path:5000)
  string(REPLACE ":" ";" target_and_runs ${target_and_runs})
  list(POP_FRONT target_and_runs target runs)
  add_test(NAME fuzz.${target} COMMAND slot51-fuzz ${target} -seed=51 -runs=${runs})
endforeach()

file(GLOB findings CONFIGURE_DEPENDS findings/*.txt)
foreach(finding IN LISTS findings)
  cmake_path(GET finding STEM name)
  add_test(NAME fuzz.finding.${name} COMMAND slot51-fuzz "${finding}")
endforeach()
