# A project of its own, which needs only an installed irc:
#
#   cmake -S examples/embed -B embed -DCMAKE_PREFIX_PATH=PREFIX && cmake --build embed && ctest --test-dir embed
cmake_minimum_required(VERSION 3.25)
project(embed LANGUAGES C CXX)

if(NOT TARGET irc::irc)
  find_package(irc REQUIRED)
endif()

add_executable(calculator calculator.cpp)
target_link_libraries(calculator PRIVATE irc::irc)

add_executable(polish polish.c)
target_link_libraries(polish PRIVATE irc::irc)

enable_testing()
function(expect name output)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "^${output}\n$")
endfunction()

expect(calculator.precedence "7\n17" calculator "1 + 2 * x - -x * 0" 3 8)
expect(calculator.grouping "-0.5" calculator "(x - 1 - 2) / 4 / (1 + 1)" -1)
expect(calculator.host-function "5" calculator "root(x * x + 16)" 3)
expect(calculator.unknown-function "error: 'rot_' is not defined here or in any library.*" calculator "rot_(x)" 1)
expect(calculator.syntax "error: expected '\\)' at ''" calculator "(x + 1" 1)
expect(polish.arithmetic "10\n101" polish "x x * 1 +" 3 10)
expect(polish.order "3" polish "x 4 - 2 /" 10)
expect(polish.syntax "error: an operator needs two operands" polish "x +" 1)

find_package(Python3 COMPONENTS Interpreter)
if(Python3_FOUND)
  expect(ctypes "42" Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/binding.py $<TARGET_FILE:irc::shared>)
endif()
