file(GLOB sources CONFIGURE_DEPENDS chips/*.cpp storage/*.cpp support/*.cpp)
slot51_firmware_library(slot51_hal ${sources})

if(CMAKE_CROSSCOMPILING)
  # Every cyclic byte goes through these few loops, so they are built for speed and not for size.
  # Regrouping the CRC's sums would only part each from the shift that comes free with it.
  set_source_files_properties(chips/lan9118.cpp chips/mapped_ram.cpp chips/slcan.cpp
    support/crc16.cpp PROPERTIES COMPILE_OPTIONS "-O2;-fno-tree-reassoc" SKIP_PRECOMPILE_HEADERS ON)

  # Objects rather than an archive: nothing refers to the vector table.
  foreach(board mps2 stm32f767)
    file(GLOB board_sources CONFIGURE_DEPENDS ${board}/*.cpp)
    add_library(slot51_${board} OBJECT ${board_sources})
    slot51_firmware_rules(slot51_${board})
  endforeach()
endif()
