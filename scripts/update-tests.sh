# writes the expected output of the pass tests anew, or of the files and folders given; review it with git diff
build_checked irc
PATH=$checked/bin:$PATH exec python3 -B "$root/tests/lit/Inputs/pass_test.py" --update "${@:-$root/tests/lit/passes}"
