foreach(example minimal demo)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE vpkit_static)
endforeach()
