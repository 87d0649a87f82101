// irc-generate: writes a module of random programs, whose `main` prints a line with each one's seed and checksum.
#include <cstdio>
#include <cstdlib>

#include "generator.h"

using namespace irc::generator;

int main(int argc, char** argv) {
  if (argc < 4) {
    std::fputs("usage: irc-generate WORD-BITS FIRST-SEED COUNT [PART-TO-DROP...]\n", stderr);
    return 2;
  }
  const auto numberAt = [&](int index) { return std::strtoull(argv[index], nullptr, 10); };
  std::set<unsigned> dropped;
  for (int index = 4; index < argc; ++index) dropped.insert(numberAt(index));

  Text items;
  Text calls;
  for (uint64_t seed = numberAt(2); seed < numberAt(2) + numberAt(3); ++seed) {
    Generator generator(seed, numberAt(1), dropped);
    items += generator.program();
    calls += fill("  (CALL_STMT () (NAME report) (CONST.i64 $0) (CALL.i64 (NAME $1)))\n", {seed, generator.entry()});
  }
  const Text parts = takePartNumbers(items);
  const Text module = fill(R"(; Parts:$0
(COMPUNIT random
$1$2 (DATA report_format :local :readonly ("%llu %016llx\n\0"))
 (FUNC report :noinline (PARAMS (seed i64) (checksum i64)) (SEQ
  (CALL_STMT () (NAME printf) (NAME report_format) ... (TEMP seed) (TEMP checksum))
  (CALL_STMT () (NAME fflush) (CONST 0))))
 (FUNC main (PARAMS) (RESULTS i32) (SEQ
  (CALL_STMT () (NAME signal) (CONST.i32 4) (NAME on_trap)) ; SIGILL
  (CALL_STMT () (NAME signal) (CONST.i32 8) (NAME on_trap)) ; SIGFPE
$3  (RETURN (CONST 0)))))
)",
                           {numberAt(3) == 1 ? parts : "", prelude(), items, calls});
  return std::fputs(module.c_str(), stdout) < 0 ? 1 : 0;
}
