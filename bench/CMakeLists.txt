find_package(PkgConfig REQUIRED)
pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET openblas)

add_executable(bench_slot slot.c timing.c)
target_link_libraries(bench_slot PRIVATE vpkit_static PkgConfig::OPENBLAS)
target_compile_definitions(bench_slot PRIVATE _POSIX_C_SOURCE=200809L)
