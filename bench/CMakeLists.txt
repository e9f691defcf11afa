find_package(PkgConfig REQUIRED)
pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET openblas)

add_library(bench_timing STATIC timing.c)
target_link_libraries(bench_timing PUBLIC vpkit_static)
target_compile_definitions(bench_timing PUBLIC _POSIX_C_SOURCE=200809L)

foreach(name slot ldpc)
  add_executable(bench_${name} ${name}.c)
  target_link_libraries(bench_${name} PRIVATE bench_timing)
endforeach()
target_link_libraries(bench_slot PRIVATE PkgConfig::OPENBLAS)

add_library(bench_from_c MODULE from_c.c)
target_link_libraries(bench_from_c PRIVATE vpkit_shared)
target_compile_definitions(bench_from_c PRIVATE _POSIX_C_SOURCE=200809L)
