# The settings of `make sanitize`.
set(VPKIT_TESTS ON CACHE BOOL "")
set(VPKIT_SANITIZE address,undefined,float-cast-overflow CACHE STRING "")
set(CMAKE_BUILD_TYPE Debug CACHE STRING "")
set(CMAKE_C_FLAGS_DEBUG "-O1 -g1" CACHE STRING "")
