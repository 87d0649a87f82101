# What is installed besides the programs, and the Debian package. No installed file holds the prefix, so it can be moved.
include(CMakePackageConfigHelpers)

install(DIRECTORY include/irc ${IRC_GENERATED_DIR}/public/irc TYPE INCLUDE FILES_MATCHING PATTERN *.h PATTERN *.inc)
install(FILES docs/man/libirc.3 DESTINATION ${CMAKE_INSTALL_MANDIR}/man3)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC PATTERN man EXCLUDE PATTERN build EXCLUDE)
# The library and joosc hold their runtimes. These copies are for reading, and for linking by hand.
install(DIRECTORY runtime/languages/joos runtime/languages/xi DESTINATION ${CMAKE_INSTALL_DATADIR}/irc
        FILES_MATCHING PATTERN *.tir PATTERN *.java)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/irc)
foreach(kind shared static)
  install(TARGETS irc_${kind} EXPORT irc-${kind})
  install(EXPORT irc-${kind} NAMESPACE irc:: FILE irc${kind}Targets.cmake DESTINATION ${package_folder})
endforeach()
write_basic_package_version_file(${PROJECT_BINARY_DIR}/ircConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/ircConfig.cmake ${PROJECT_BINARY_DIR}/ircConfigVersion.cmake DESTINATION ${package_folder})

cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR} OUTPUT_VARIABLE headers)
list(JOIN IRC_DEBUGGER_LINK_OPTIONS " " debugger_options)
string(REPLACE LINKER: -Wl, debugger_options "${debugger_options}")
configure_file(cmake/irc.pc.in ${PROJECT_BINARY_DIR}/irc.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/irc.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The irc project")
  set(CPACK_PACKAGE_DESCRIPTION "irc compiles a small tree IR to assembly, ELF objects, executables or code in memory.
This package has the programs, the static and shared libirc, and its C and C++ headers.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  # Executables are linked by cc, and Joos programs with the collector. The static library needs fmt and libffi.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "gcc | c-compiler, libc6-dev, libgc-dev")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libfmt-dev, libffi-dev, pkg-config")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "clang-19, python3, graphviz, gdb")
  include(CPack)
endif()
