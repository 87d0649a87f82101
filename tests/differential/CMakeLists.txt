file(GLOB sources CONFIGURE_DEPENDS generator/*.cpp)
add_executable(irc-generate ${sources})
target_link_libraries(irc-generate PRIVATE irc_ir)
# It is mostly string handling, which takes long to optimise and gains little.
target_compile_options(irc-generate PRIVATE -Og)

function(irc_differential_test name script)
  add_test(NAME differential.${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${script}
                                             --bin ${CMAKE_RUNTIME_OUTPUT_DIRECTORY} ${ARGN})
  set_tests_properties(differential.${name} PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/bench)
endfunction()

irc_differential_test(random random_programs.py --count 200 --no-reduce)
irc_differential_test(pass-coverage pass_coverage.py)
irc_differential_test(aarch64 random_programs.py --target aarch64 --count 50 --ways object,static-O2 --no-reduce)
irc_differential_test(i386 random_programs.py --target i386 --count 40 --ways object,intel-O1,nasm-O2 --no-reduce)
