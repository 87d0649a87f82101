find_package(LLVMForIrc 19 REQUIRED)
find_package(ZLIB REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
# The prover of the algebraic rules, in tests/rules, is made of these objects and one more action.
add_library(irc_tblgen_objects OBJECT ${sources})
target_include_directories(irc_tblgen_objects SYSTEM PUBLIC ${LLVM_INCLUDE_DIRS})
# The generator runs for a moment, and everything else waits for it to be compiled.
target_compile_options(irc_tblgen_objects PRIVATE -O0)
# LLVM's imported targets would also ask for zstd, z3 and more, which TableGen does not use.
foreach(component TableGen Support Demangle)
  target_link_libraries(irc_tblgen_objects PUBLIC ${LLVM_LIBRARY_DIR}/libLLVM${component}.a)
endforeach()
target_link_libraries(irc_tblgen_objects PUBLIC ZLIB::ZLIB fmt::fmt Threads::Threads ${CMAKE_DL_LIBS})

add_executable(irc-tblgen)
target_link_libraries(irc-tblgen PRIVATE irc_tblgen_objects)
