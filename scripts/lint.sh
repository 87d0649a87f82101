# runs clang-format, clang-tidy, flake8 and mypy on all code, or on the files given
need lint
build_checked
cd "$root"

# The files of a release, in a folder named after its version, are frozen.
files() {
  local pattern=$1
  shift
  if [ $# = 0 ]; then git ls-files --cached --others --exclude-standard; else printf '%s\n' "$@"; fi |
    { grep -E "$pattern" | grep -v '^tests/release/[0-9]' || true; }
}

# The C files among the lit tests are inputs, whose comment lines must stay as they are.
files '\.(cpp|h|c)$' "$@" | { grep -v '^tests/lit/' || true; } | xargs -r clang-format-19 --dry-run --Werror
files '\.py$' "$@" | xargs -r /usr/bin/flake8
files '\.py$' "$@" | { grep -v '^tests/' || true; } | xargs -r /usr/bin/mypy --cache-dir "$build/mypy"
# Clang warns inside libstdc++ 12's std::stable_sort.
files '\.cpp$' "$@" | xargs -r -n 4 -P "$(nproc)" clang-tidy-19 -p "$checked" --quiet \
  --extra-arg=-Wno-deprecated-declarations 2> >(grep -v ' generated\.$' >&2)
echo "lint: clean"
