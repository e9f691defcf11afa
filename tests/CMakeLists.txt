file(GLOB checks CONFIGURE_DEPENDS harness/*.c)
add_executable(harness ${checks})
target_link_libraries(harness PRIVATE vpkit_static)
target_include_directories(harness PRIVATE ../src)
add_test(NAME harness COMMAND harness ${VPKIT_REQUIRED_ISA})

if(CMAKE_CROSSCOMPILING)
  return()
endif()

enable_language(CXX)
find_package(PkgConfig REQUIRED)
pkg_check_modules(JUDGES REQUIRED IMPORTED_TARGET cmocka lapacke)
pkg_check_modules(FPLLL REQUIRED IMPORTED_TARGET fplll)

add_library(test_support STATIC c/support.c c/lattice_support.c)
target_link_libraries(test_support PUBLIC vpkit_static PkgConfig::JUDGES)
target_include_directories(test_support PUBLIC ../src)

file(GLOB suites CONFIGURE_DEPENDS c/test_*.c)
foreach(source IN LISTS suites)
  get_filename_component(suite ${source} NAME_WE)
  add_executable(${suite} ${source})
  target_link_libraries(${suite} PRIVATE test_support)
  target_compile_definitions(${suite} PRIVATE TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
  add_test(NAME ${suite} COMMAND ${suite})
endforeach()
target_sources(test_closest PRIVATE c/fplll_judge.cpp)
target_link_libraries(test_closest PRIVATE PkgConfig::FPLLL)
target_link_options(test_real_time PRIVATE
  -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc)

# The first Python on the path is often not the one that the system's packages serve.
find_program(PATH_PYTHON python3)
foreach(candidate ${VPKIT_PYTHON} /usr/bin/python3 ${PATH_PYTHON})
  execute_process(COMMAND ${candidate} -c "import pytest, numpy, scipy, h5py, matplotlib"
    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(failed EQUAL 0)
    set(python ${candidate})
    break()
  endif()
endforeach()
if(NOT python)
  message(FATAL_ERROR "The tests need Python with pytest, NumPy, SciPy, h5py and Matplotlib; VPKIT_PYTHON names one.")
endif()

# The suites run side by side, so threads within BLAS would only wait for each other, and an idle
# thread of OpenMP must not spin.
set(environment VPKIT_BUILD=${PROJECT_BINARY_DIR} VPKIT_SANITIZE=${VPKIT_SANITIZE}
  OPENBLAS_NUM_THREADS=1 OMP_WAIT_POLICY=passive)
set(cli_environment ${environment})
set(python_environment ${environment} VPKIT_LIBRARY=$<TARGET_FILE:vpkit_shared>
  PYTHONPATH=${PROJECT_SOURCE_DIR}/python MPLBACKEND=Agg)
# Without these, glibc returns each large NumPy array to the system, which costs a fifth of the time.
list(APPEND python_environment MALLOC_MMAP_THRESHOLD_=1000000000 MALLOC_TRIM_THRESHOLD_=1000000000)
if(VPKIT_SANITIZE MATCHES address)
  # Python itself is not sanitized, so it needs the runtime first, and its own leaks excused.
  execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so
    OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
  list(APPEND python_environment "LD_PRELOAD=${runtime} libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
endif()
foreach(part cli python)
  file(GLOB suites CONFIGURE_DEPENDS ${part}/test_*.py)
  foreach(source IN LISTS suites)
    get_filename_component(suite ${source} NAME_WE)
    add_test(NAME ${part}_${suite} COMMAND ${python} -B -m pytest -q -p no:cacheprovider ${source})
    set_tests_properties(${part}_${suite} PROPERTIES ENVIRONMENT "${${part}_environment}"
      SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in ")
  endforeach()
endforeach()

add_subdirectory(released)
