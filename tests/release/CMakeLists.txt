# Builds and runs the frozen files of a release; see README.md.
find_package(GTest REQUIRED)
set(frozen ${CMAKE_CURRENT_SOURCE_DIR}/0.1.0)

# The programs have the names of today's, and a new warning in them is no fault of theirs.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_compile_options(-O0 -Wno-error)

add_executable(release-context ${frozen}/embedding/context_test.cpp)
target_link_libraries(release-context PRIVATE irc::shared GTest::gtest_main)
add_test(NAME release.context COMMAND release-context)

add_executable(release-c-api ${frozen}/embedding/c_api_test.c)
add_executable(release-churn ${frozen}/embedding/churn.c)
foreach(program release-c-api release-churn)
  target_link_libraries(${program} PRIVATE irc::static)
  target_compile_options(${program} PRIVATE -std=c99 -pedantic)
endforeach()
target_link_options(release-churn PRIVATE LINKER:--wrap=mmap LINKER:--wrap=mprotect)
add_test(NAME release.c-api COMMAND release-c-api)
add_test(NAME release.churn COMMAND release-churn 2000)

add_executable(release-stack-machine ${frozen}/examples/stack_machine.cpp)
target_link_libraries(release-stack-machine PRIVATE irc::irc)
add_test(NAME release.stack-machine COMMAND release-stack-machine)
set_tests_properties(release.stack-machine PROPERTIES PASS_REGULAR_EXPRESSION "^250000 250000 250000\n$")

# A project of its own, with its own tests.
add_subdirectory(${frozen}/examples/embed)

foreach(part examples passes tir)
  add_test(NAME release.${part}
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/check_release.py
                   $<TARGET_FILE:irc> ${frozen} ${part})
  set_tests_properties(release.${part} PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/bench)
endforeach()
