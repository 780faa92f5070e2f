# The drive's end is also installed by itself, as source, for drives' firmware.
set(drive_sources profiles/link/drive_end.cpp profiles/link/port.cpp hal/chips/mapped_ram.cpp
  hal/support/crc16.cpp
  # For a serial line only.
  profiles/link/frame.cpp profiles/link/mail.cpp profiles/link/stream_transport.cpp
  hal/support/cobs.cpp hal/support/crc32.cpp
  # For a drive that shows the adapter's conditions.
  profiles/link/pages.cpp)
set(drive_headers
  profiles/link/cyclic.hpp profiles/link/drive_end.hpp profiles/link/layout.hpp
  profiles/link/mailbox.hpp profiles/link/port.hpp profiles/link/quantity.hpp
  profiles/link/setup.hpp profiles/link/transport.hpp profiles/link/wire.hpp
  profiles/link/bit_rate.hpp profiles/link/frame.hpp profiles/link/mail.hpp
  profiles/link/message_table.hpp profiles/link/stream_transport.hpp
  profiles/link/codec.hpp profiles/link/pages.hpp hal/support/assert.hpp
  hal/serial_port.hpp hal/support/cobs.hpp hal/support/result.hpp
  hal/chips/mapped_ram.hpp hal/dual_port_ram.hpp hal/leds.hpp
  hal/support/bytes.hpp hal/support/crc.hpp hal/support/fixed_vector.hpp hal/support/flags.hpp
  hal/support/text.hpp hal/support/time.hpp)

slot51_firmware_library(slot51_link adapter_end.cpp drive_end.cpp frame.cpp mail.cpp pages.cpp
  port.cpp stream_transport.cpp)
target_link_libraries(slot51_link PUBLIC slot51_hal)

# Its own project builds the example from the installed files. Here it is checked, and tested.
if(SLOT51_TESTS OR CMAKE_CROSSCOMPILING)
  slot51_firmware_library(slot51_example_drive example/drive.cpp)
  target_link_libraries(slot51_example_drive PUBLIC slot51_link)
endif()
if(CMAKE_CROSSCOMPILING)
  target_sources(slot51_example_drive PRIVATE example/main.cpp)
endif()

set(drive_folder share/slot51/drive)
foreach(file IN LISTS drive_sources drive_headers)
  cmake_path(GET file PARENT_PATH folder)
  install(FILES "${PROJECT_SOURCE_DIR}/${file}" DESTINATION ${drive_folder}/${folder}
    COMPONENT drive)
endforeach()
install(DIRECTORY example DESTINATION ${drive_folder} COMPONENT drive)
install(FILES "${PROJECT_SOURCE_DIR}/toolchain-arm-none-eabi.cmake"
  DESTINATION ${drive_folder}/example COMPONENT drive)

include(CMakePackageConfigHelpers)
set(package_folder share/cmake/slot51-drive)
configure_package_config_file(slot51-drive-config.cmake.in slot51-drive-config.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS drive_folder)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/slot51-drive-config.cmake" DESTINATION ${package_folder}
  COMPONENT drive)
