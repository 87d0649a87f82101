# runs 20,000 random programs in every way and reduces those that disagree; takes --help
build_checked "irc irc-generate"
PYTHONPATH=$root/bench exec python3 -B "$root/tests/differential/random_programs.py" --bin "$checked/bin" --jobs "$(nproc)" "$@"
