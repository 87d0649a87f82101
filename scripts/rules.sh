# proves the algebraic rules with Z3; `--line N` picks those on one line of rules.td, and --verbose lists their times
build_checked irc-prove-rules
exec "$checked/bin/irc-prove-rules" --prove -I "$root" "$root/passes/opt/scalar/rules.td" "$@"
