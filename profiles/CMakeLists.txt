add_subdirectory(link)

file(GLOB profile_sources CONFIGURE_DEPENDS */*.cpp)
list(FILTER profile_sources EXCLUDE REGEX "/link/[^/]*$")
slot51_firmware_library(slot51_profiles ${profile_sources})
target_link_libraries(slot51_profiles PUBLIC slot51_link)

# That takes 200 of 3,160 instructions from a PROFINET cycle, for 2 KiB of flash.
slot51_fast_sources(core/master_session.cpp core/process_data.cpp core/telegram_map.cpp
  abb/profile.cpp abb/state_machine.cpp dsp402/profile.cpp dsp402/state_machine.cpp)
