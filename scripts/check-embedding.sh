# tries libirc from outside; name some of: package clone fetch memory scale asan (all by default)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
try_prefix() { bash "$root/tests/embedding/installed.sh" "$1"; }

check_package() {
  need package
  build_all
  (cd "$build" && cpack -B "$work/package")
  dpkg-deb --field "$work"/package/*.deb Package Version Depends
  dpkg-deb --extract "$work"/package/*.deb "$work/extracted"
  try_prefix "$work/extracted/usr"
}

# What is committed, with the clone and its build gone before anything runs. With dev's flags, ccache has the objects.
check_clone() {
  need core clients
  git clone -q "file://$root" "$work/clone"
  (cd "$work/clone" && cmake -B build -G Ninja -DIRC_WERROR=ON && cmake --build build &&
    cmake --install build --prefix "$work/prefix") >"$work/log" || { tail -30 "$work/log" && false; }
  rm -rf "$work/clone"
  try_prefix "$work/prefix"
}

# By the default generator, which nothing else tries.
check_fetch() {
  need core
  cmake -S "$root/tests/embedding/fetch" -B "$work/fetch" --log-level=WARNING -DIRC_INSTALL=ON -DIRC_URL="file://$root" \
    -DIRC_COMMIT="$(git -C "$root" rev-parse HEAD)"
  cmake --build "$work/fetch" --parallel "$(nproc)" >"$work/log" || { tail -30 "$work/log" && false; }
  ctest --test-dir "$work/fetch/embed" --output-on-failure --no-tests=error
}

check_memory() {
  build_all irc-churn
  "$build/bin/irc-churn" 100000
}

check_scale() {
  build_all irc-scale
  "$build/bin/irc-scale"
}

check_asan() {
  need core tests
  build_in "$build/asan" "irc-churn irc-c-api-tests irc-context-tests" -DIRC_BUILD_TESTS=ON -DIRC_BUILD_CLIENTS=OFF \
    -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS=-fsanitize=address -DCMAKE_CXX_FLAGS=-fsanitize=address
  # GCC 12's ASan does not guard its own locks against a fork, and that test hangs under it.
  "$build/asan/bin/irc-context-tests" --gtest_brief=1 --gtest_filter="-Fork.*"
  "$build/asan/bin/irc-c-api-tests"
  "$build/asan/bin/irc-churn" 100000
}

[ $# != 0 ] || set -- package clone fetch memory scale asan
for check in "$@"; do
  if ! declare -F "check_$check" >/dev/null; then
    echo "dev: there is no check '$check'" >&2
    exit 2
  fi
  echo "== $check"
  "check_$check"
done
