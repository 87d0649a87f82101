# libirc as an outsider uses it: through the public headers, and as the static or the shared library.
find_package(GTest REQUIRED)

add_executable(irc-context-tests context_test.cpp long_lived_test.cpp)
target_link_libraries(irc-context-tests PRIVATE irc::shared GTest::gtest_main)
target_compile_options(irc-context-tests PRIVATE -O0)
add_test(NAME embedding.context COMMAND irc-context-tests)

add_executable(irc-scale EXCLUDE_FROM_ALL scale.cpp)
target_link_libraries(irc-scale PRIVATE irc::shared)

add_executable(irc-c-api-tests c_api_test.c)
add_executable(irc-churn churn.c)
foreach(program irc-c-api-tests irc-churn)
  target_link_libraries(${program} PRIVATE irc::static)
  target_compile_options(${program} PRIVATE -O0 -std=c99 -pedantic)
endforeach()
target_link_options(irc-churn PRIVATE LINKER:--wrap=mmap LINKER:--wrap=mprotect)
add_test(NAME embedding.c-api COMMAND irc-c-api-tests)
add_test(NAME embedding.churn COMMAND irc-churn 20000)

if(IRC_INSTALL AND TARGET joosc)
  add_test(NAME embedding.installed COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/installed.sh --build ${PROJECT_BINARY_DIR})
endif()
