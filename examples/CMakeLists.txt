foreach(example minimal demo ofdm_slot)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE vpkit_static)
endforeach()
