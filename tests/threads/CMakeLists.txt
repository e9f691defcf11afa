find_package(Threads REQUIRED)
add_executable(test_threads test_threads.c)
target_link_libraries(test_threads PRIVATE vpkit_static Threads::Threads)
add_test(NAME test_threads COMMAND test_threads)
