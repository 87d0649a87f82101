# checks the algebraic rules on all values of three 8-bit operands, where the tests try two
build_checked irc-rule-tests
IRC_RULE_OPERANDS=3 exec "$checked/bin/irc-rule-tests" "$@"
