#!/usr/bin/env bash
# Tries an installed irc, with nothing but what is under its prefix.
#
#   installed.sh PREFIX
#   installed.sh --build FOLDER   first installs that build into a temporary folder, and moves it
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "installed.sh: failed at line $LINENO" >&2' ERR
if [ "$1" = --build ]; then
  cmake --install "$2" --prefix "$work/first" >/dev/null
  prefix="$work/moved here"
  mv "$work/first" "$prefix"
else
  prefix=$(realpath "$1")
fi
cd "$work"
export PATH=$prefix/bin:$PATH
examples=$prefix/share/doc/irc/examples
shared=$(find "$prefix" -name libirc.so)

expect() { [ "$2" = "$1" ] || { echo "expected '$1', got '$2'" >&2 && false; }; }

echo "the programs, and their runtimes"
expect "Hello, world!" "$(irc --run "$examples/hello.tir")"
expect "$(irc --interpret "$examples/classic.tir")" "$(irc --run "$examples/classic.tir")"
cat >Main.java <<'JAVA'
public class Main {
  public Main() {}
  public static int test() { System.out.println("six times seven is " + 6 * 7); return 0; }
}
JAVA
expect "six times seven is 42" "$(joosc run Main.java)"
joosc build Main.java -o main
expect "six times seven is 42" "$(./main)"
for program in "$prefix"/bin/*; do
  grep -q '^\.TP' "$prefix/share/man/man1/${program##*/}.1"
done

echo "no LLVM, and no internals"
for file in "$prefix/bin/irc" "$shared"; do
  expect "" "$(ldd "$file" | grep -i 'llvm\|not found' || true)"
  expect 2 "$(nm -D --defined-only "$file" | grep -c __jit_debug)"
done
nm -DC --defined-only "$shared" | cut -c20- >exported
expect "" "$(grep -v '^irc::\|^irc_\|^__jit_debug' exported || true)"
expect "" "$(grep '^irc::\(Unit\|Function\|PassManager\|x86\)::' exported || true)"
expect "$(grep -o 'irc_[a-z_]*(' "$prefix/include/irc/irc.h" | tr -d '(' | sort -u)" "$(grep '^irc_' exported | sort)"

echo "examples/embed"
{ cmake -S "$examples/embed" -B embed -DCMAKE_PREFIX_PATH="$prefix" && cmake --build embed && ctest --test-dir embed; } \
  >log 2>&1 || { cat log && false; }

echo "the static library, from a project in C alone"
mkdir static
cat >static/CMakeLists.txt <<CMAKE
cmake_minimum_required(VERSION 3.25)
project(static LANGUAGES C)
find_package(irc REQUIRED COMPONENTS static)
add_executable(polish "$examples/embed/polish.c")
target_link_libraries(polish PRIVATE irc::static)
CMAKE
{ cmake -S static -B static/build -DCMAKE_PREFIX_PATH="$prefix" && cmake --build static/build; } >log 2>&1 ||
  { cat log && false; }
expect 9 "$(static/build/polish "x x *" 3)"

echo "pkg-config"
export PKG_CONFIG_PATH=${shared%/*}/pkgconfig
pkg-config --cflags --libs irc | xargs cc "$examples/embed/polish.c" -o polish
expect 9 "$(LD_LIBRARY_PATH=${shared%/*} ./polish "x x *" 3)"
pkg-config --cflags --libs --static irc | sed 's/-lirc/-l:libirc.a/' | xargs cc "$examples/embed/polish.c" -o polish
expect 9 "$(./polish "x x *" 3)"
