# checks irc on C programs: a folder of them, or Csmith's; --help lists the options
build_checked "irc llvm2tir"
PYTHONPATH=$root/bench exec python3 "$root/tests/c/check.py" --bin "$checked/bin" "$@"
