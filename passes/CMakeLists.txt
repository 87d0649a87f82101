irc_tablegen(opt/rules.inc opt/scalar/rules.td rules)
irc_add_layer(passes USES irc_ir Threads::Threads GENERATED ${IRC_GENERATED_DIR}/opt/rules.inc)
