# compares classrun's modes with java on our own programs and 1,000 random ones; takes --help
build_checked classrun
exec python3 -B "$root/tests/classrun/compare_with_java.py" --classrun "$checked/bin/classrun" --random 1000 \
  "$@" "$root"/tests/classrun/programs/*.java
