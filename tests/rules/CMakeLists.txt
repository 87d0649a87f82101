find_package(GTest REQUIRED)

irc_tablegen(opt/rule_patterns.inc ../../passes/opt/scalar/rules.td rule-patterns)
add_executable(irc-rule-tests rules_test.cpp division_test.cpp ${IRC_GENERATED_DIR}/opt/rule_patterns.inc)
target_link_libraries(irc-rule-tests PRIVATE irc_runtime GTest::gtest_main)
target_compile_options(irc-rule-tests PRIVATE -Og)
add_test(NAME rules COMMAND irc-rule-tests)
