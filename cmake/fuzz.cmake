# The settings of `make fuzz`.
set(VPKIT_FUZZ ON CACHE BOOL "")
set(VPKIT_MPI OFF CACHE BOOL "")
set(VPKIT_SANITIZE address,undefined,float-cast-overflow,fuzzer-no-link CACHE STRING "")
set(CMAKE_C_COMPILER clang CACHE STRING "")
set(CMAKE_BUILD_TYPE Debug CACHE STRING "")
set(CMAKE_C_FLAGS_DEBUG "-O1 -g" CACHE STRING "")
set(CMAKE_DISABLE_FIND_PACKAGE_OpenMP ON CACHE BOOL "")
