find_package(GTest REQUIRED)
pkg_check_modules(Z3 REQUIRED IMPORTED_TARGET z3)

# The time goes to Z3, and not to this code.
add_compile_options(-O0)

add_library(irc_formulas STATIC prover/double_rounding.cpp prover/integers.cpp prover/operators.cpp prover/solver.cpp)
target_link_libraries(irc_formulas PUBLIC irc_ir PkgConfig::Z3)

add_executable(irc-prove-rules prover/claim.cpp prover/conditions.cpp prover/prove_rules.cpp prover/typings.cpp)
target_include_directories(irc-prove-rules PRIVATE ${PROJECT_SOURCE_DIR}/tablegen)
target_link_libraries(irc-prove-rules PRIVATE irc_formulas irc_tblgen_objects)
add_test(NAME rules.proofs
         COMMAND irc-prove-rules --prove -I ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/passes/opt/scalar/rules.td)
# The longest test starts first.
set_tests_properties(rules.proofs PROPERTIES COST 100)

irc_tablegen(opt/rule_patterns.inc ../../passes/opt/scalar/rules.td rule-patterns)
add_executable(irc-rule-tests division_test.cpp operators_test.cpp rules_test.cpp
                              ${IRC_GENERATED_DIR}/opt/rule_patterns.inc)
target_link_libraries(irc-rule-tests PRIVATE irc_formulas irc_runtime GTest::gtest_main)
add_test(NAME rules COMMAND irc-rule-tests)
