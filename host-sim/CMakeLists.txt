find_package(PkgConfig REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
pkg_check_modules(slirp REQUIRED IMPORTED_TARGET slirp)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

file(GLOB sources CONFIGURE_DEPENDS *.cpp board/*.cpp console/*.cpp diagnosis/*.cpp drive/*.cpp
  modes/*.cpp net/*.cpp os/*.cpp panel/*.cpp plant/*.cpp text/*.cpp)
# A bus's own part is buses/<bus>.cpp and whatever is in buses/<bus>/.
foreach(bus IN LISTS SLOT51_BUSES)
  file(GLOB bus_sources CONFIGURE_DEPENDS buses/${bus}.cpp buses/${bus}/*.cpp)
  list(APPEND sources ${bus_sources})
  string(APPEND bus_declarations "const BusKind& ${bus}_bus();\n")
  string(APPEND bus_entries "{\"${bus}\", &${bus}_bus()}, ")
endforeach()
configure_file(buses/bus_kinds.hpp.in "${PROJECT_BINARY_DIR}/generated/bus_kinds.hpp" @ONLY)

add_library(slot51_sim STATIC buses/bus_kind.cpp ${sources})
slot51_source_rules(slot51_sim)
file(GLOB drive_sources drive/*.cpp)
slot51_hot_sources(${drive_sources})
include(panel/embed.cmake)
slot51_embed(slot51_sim panel_page panel/page)
slot51_embed(slot51_sim plant_page plant/page)
target_link_libraries(slot51_sim
  PUBLIC slot51_firmware nlohmann_json::nlohmann_json pugixml::pugixml Threads::Threads
  PRIVATE PkgConfig::slirp PkgConfig::httplib PkgConfig::toml)

add_executable(slot51-sim cli/main.cpp cli/remote.cpp cli/synopsis.cpp)
slot51_source_rules(slot51-sim)
target_link_libraries(slot51-sim PRIVATE slot51_sim CLI11::CLI11)
set_target_properties(slot51-sim PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

add_subdirectory(package)
