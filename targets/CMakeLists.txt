# Runs irc-tblgen on a target's description, to make FOLDER/ACTION.inc for each action.
macro(irc_add_target folder description)
  foreach(action ${ARGN})
    irc_tablegen(${folder}/${action}.inc ${description} ${action})
    list(APPEND generated ${IRC_GENERATED_DIR}/${folder}/${action}.inc)
  endforeach()
endmacro()

irc_add_target(x86 x86/features.td names)
irc_add_target(x86_64 x86/x86_64/x86_64.td names tables tiler expansions encoder)
irc_add_target(i386 x86/i386/i386.td names tables tiler expansions)
irc_add_target(aarch64 aarch64/aarch64.td names tables tiler expansions)

find_path(XBYAK_INCLUDE_DIR xbyak/xbyak.h REQUIRED)

irc_add_layer(targets USES irc_passes GENERATED ${generated})
target_include_directories(irc_targets SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
