file(GLOB sources CONFIGURE_DEPENDS chips/*.cpp storage/*.cpp support/*.cpp)
slot51_firmware_library(slot51_hal ${sources})

slot51_fast_sources(chips/lan9118.cpp chips/mapped_ram.cpp chips/slcan.cpp support/crc16.cpp)

if(CMAKE_CROSSCOMPILING)
  # Regrouping the CRC's sums would only part each from the shift that comes free with it.
  set_property(SOURCE chips/lan9118.cpp chips/mapped_ram.cpp chips/slcan.cpp support/crc16.cpp
    APPEND PROPERTY COMPILE_OPTIONS -fno-tree-reassoc)

  # Objects rather than an archive: nothing refers to the vector table.
  foreach(board mps2 stm32f767)
    file(GLOB board_sources CONFIGURE_DEPENDS ${board}/*.cpp)
    add_library(slot51_${board} OBJECT ${board_sources})
    slot51_firmware_rules(slot51_${board})
  endforeach()
endif()
