// What C leaves without a value is no temp that irc would warn of.
// RUN: irc-cc -w -O2 -c %s -o %t.o 2>&1 | count 0
int never(void) {
  int x;
  return x;
}

int unreached(void) {
  int x;
  goto end;
skipped:
  x = 1;
end:
  return x;
}
