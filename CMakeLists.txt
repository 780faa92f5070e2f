cmake_minimum_required(VERSION 3.25)
project(slot51 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

file(GLOB all_buses CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/firmware/buses"
  firmware/buses/*.hpp)
list(TRANSFORM all_buses REPLACE "\\.hpp$" "")
set(SLOT51_BUSES "all" CACHE STRING "The buses to link: all, or a list from: ${all_buses}")
set(LWIP_DIR "${PROJECT_SOURCE_DIR}/build/deps/lwip" CACHE PATH "The source of lwIP 2.2.1")
set(SLOT51_LINK_BAUD 921600 CACHE STRING "The bit rate of a board's serial drive link")
option(SLOT51_WERROR "Make warnings errors; off for users, whose compilers may warn of more" OFF)
option(SLOT51_TESTS "Build the tests, with ASan and UBSan" OFF)
option(SLOT51_COVERAGE "Build them with clang's counters for gcovr instead" OFF)

if(SLOT51_BUSES STREQUAL "all")
  set(SLOT51_BUSES ${all_buses})
endif()
foreach(bus IN LISTS SLOT51_BUSES)
  if(NOT bus IN_LIST all_buses)
    message(FATAL_ERROR "SLOT51_BUSES names '${bus}'; the buses are: ${all_buses}")
  endif()
endforeach()

if(NOT SLOT51_LINK_BAUD MATCHES "^[1-9][0-9]*$")
  message(FATAL_ERROR "SLOT51_LINK_BAUD is '${SLOT51_LINK_BAUD}'; give bits a second, like 921600")
endif()

# The flash that an image may take. The boards' linker scripts refuse a larger one.
list(LENGTH SLOT51_BUSES bus_count)
if(bus_count EQUAL 1)
  set(SLOT51_FLASH_BUDGET_KIB 128)
else()
  set(SLOT51_FLASH_BUDGET_KIB 320)
endif()

if(CMAKE_CROSSCOMPILING)
  add_link_options("LINKER:--defsym=slot51_flash_budget=${SLOT51_FLASH_BUDGET_KIB}K")
else()
  # Some libraries' flags bring it along, and a precompiled header only fits code that agrees on it.
  add_compile_options(-pthread)
endif()
if(NOT SLOT51_COVERAGE) # gcov needs the real paths.
  add_compile_options("-ffile-prefix-map=${PROJECT_SOURCE_DIR}/=")
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  # Without it a compiler cache can reuse nothing that was built on a precompiled header.
  add_compile_options("SHELL:-Xclang -fno-pch-timestamp")
endif()
if(SLOT51_TESTS AND NOT SLOT51_COVERAGE) # There, each would count as a branch that is never taken.
  add_compile_definitions(SLOT51_ASSERTIONS)
endif()
if(SLOT51_COVERAGE)
  add_compile_options(--coverage "-fprofile-filter-files=(profiles|protocols)/")
  add_link_options(--coverage)
elseif(SLOT51_TESTS)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
  # For the code that runs in each simulated millisecond. The rest compiles faster without them.
  set(slot51_hot_options -O1)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    # The sanitizers' checks make even a span's size() seem too long to inline.
    list(APPEND slot51_hot_options -mllvm -inline-threshold=1000)
  endif()
endif()

# Gives those options to some files of a target that has a precompiled header.
function(slot51_hot_sources)
  if(slot51_hot_options)
    set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS "${slot51_hot_options}"
      SKIP_PRECOMPILE_HEADERS ON)
  endif()
endfunction()

# On the boards, builds some files for speed and not for size: those that every telegram goes through.
function(slot51_fast_sources)
  if(CMAKE_CROSSCOMPILING)
    set_property(SOURCE ${ARGN} APPEND PROPERTY COMPILE_OPTIONS -O2)
    set_source_files_properties(${ARGN} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  endif()
endfunction()

function(slot51_warnings target)
  target_include_directories(${target} PUBLIC "${PROJECT_SOURCE_DIR}")
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wshadow)
  if(SLOT51_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    # As GCC has it, whose -Wconversion leaves signs out.
    target_compile_options(${target} PRIVATE -Wno-sign-conversion)
    if(SLOT51_TESTS AND NOT SLOT51_COVERAGE)
      # Edge counters, so that the fuzzers need no build of their own.
      target_compile_options(${target} PRIVATE -fsanitize-coverage=inline-8bit-counters,pc-table)
    endif()
  endif()
endfunction()

# Most of the time that a file takes to compile would go on the standard headers. They are
# precompiled in a target of their own, which others reuse.
function(slot51_precompile target)
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/generated/${target}.cpp" CONTENT "")
  add_library(${target} OBJECT "${PROJECT_BINARY_DIR}/generated/${target}.cpp")
  list(TRANSFORM ARGN REPLACE ".+" "<\\0>")
  target_precompile_headers(${target} PRIVATE ${ARGN})
endfunction()

set(standard_headers algorithm array atomic bit chrono cstring optional span string_view utility)
slot51_precompile(slot51_firmware_headers ${standard_headers})
target_compile_options(slot51_firmware_headers PRIVATE -fno-exceptions ${slot51_hot_options})
if(NOT CMAKE_CROSSCOMPILING)
  slot51_precompile(slot51_host_headers ${standard_headers}
    cmath deque filesystem functional map memory sstream string variant vector)
endif()

# For code that runs on Linux.
function(slot51_source_rules target)
  slot51_warnings(${target})
  target_precompile_headers(${target} REUSE_FROM slot51_host_headers)
endfunction()

# RTTI is off for the boards only: UBSan needs it to check calls through an interface.
function(slot51_firmware_rules target)
  slot51_warnings(${target})
  target_compile_options(${target} PRIVATE -fno-exceptions ${slot51_hot_options})
  target_precompile_headers(${target} REUSE_FROM slot51_firmware_headers)
endfunction()

function(slot51_firmware_library target)
  add_library(${target} STATIC ${ARGN})
  slot51_firmware_rules(${target})
endfunction()

add_subdirectory(hal)
add_subdirectory(profiles)
add_subdirectory(protocols)
add_subdirectory(firmware)
if(NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(host-sim)
endif()
add_subdirectory(tests/bench)
if(NOT CMAKE_CROSSCOMPILING AND NOT SLOT51_TESTS)
  add_subdirectory(tests/soak EXCLUDE_FROM_ALL)
endif()
if(SLOT51_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
