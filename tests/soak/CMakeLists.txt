# Only `./dev soak` builds these: the long tests once more, optimised and without sanitizers.

find_package(GTest QUIET)
find_package(rapidcheck QUIET)
if(NOT GTest_FOUND OR NOT rapidcheck_FOUND)
  return()
endif()

add_custom_target(soak)

add_library(slot51_soaking STATIC ../support/property.cpp)
target_compile_options(slot51_soaking PUBLIC -O1)
target_link_libraries(slot51_soaking PUBLIC slot51_bench_masters GTest::gtest_main rapidcheck)
target_precompile_headers(slot51_soaking PRIVATE <gtest/gtest.h>)

function(slot51_soak name)
  add_executable(soak_${name} ${ARGN})
  target_link_libraries(soak_${name} PRIVATE slot51_soaking)
  target_precompile_headers(soak_${name} REUSE_FROM slot51_soaking)
  add_dependencies(soak soak_${name})
endfunction()

foreach(folder IN ITEMS properties endurance)
  file(GLOB sources CONFIGURE_DEPENDS ../${folder}/*.cpp)
  slot51_soak(${folder} ${sources})
endforeach()
slot51_soak(storage ../storage/address_test.cpp)

add_library(slot51_soak_safety OBJECT ../safety/long_runs.cpp ../safety/random_mixes.cpp)
target_link_libraries(slot51_soak_safety PRIVATE slot51_soaking)
target_precompile_headers(slot51_soak_safety REUSE_FROM slot51_soaking)
foreach(bus IN LISTS SLOT51_BUSES)
  slot51_soak(${bus} ../protocols/${bus}/safety_test.cpp $<TARGET_OBJECTS:slot51_soak_safety>)
endforeach()
