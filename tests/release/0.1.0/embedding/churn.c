/* Compiles, calls and frees modules, as many as the argument says. Fails if memory grows, or if any page is ever asked
 * to be writable and executable at once. The linker sends libirc's calls of mmap and mprotect here. */
#include <irc/irc.h>
#include <string.h>
#include <sys/mman.h>

#include "check.h"

void* __real_mmap(void*, size_t, int, int, int, long);
int __real_mprotect(void*, size_t, int);
/* ASan holds on to freed memory, so its own count takes the place of the resident size. */
__attribute__((weak)) size_t __sanitizer_get_current_allocated_bytes(void);

static long executableRequests;

static void checkProtection(int protection) {
  CHECK(!(protection & PROT_WRITE) || !(protection & PROT_EXEC));
  executableRequests += (protection & PROT_EXEC) != 0;
}

void* __wrap_mmap(void* address, size_t size, int protection, int flags, int file, long offset) {
  checkProtection(protection);
  return __real_mmap(address, size, protection, flags, file, offset);
}

int __wrap_mprotect(void* address, size_t size, int protection) {
  checkProtection(protection);
  return __real_mprotect(address, size, protection);
}

typedef struct {
  long kilobytes;
  long mappings;
} Usage;

static Usage usage(void) {
  Usage now = {0, 0};
  char line[4200];
  char protection[5];
  long resident;
  FILE* maps = fopen("/proc/self/smaps", "r");
  CHECK(maps);
  while (fgets(line, sizeof line, maps)) {
    if (sscanf(line, "Rss: %ld", &resident) == 1) now.kilobytes += resident;
    if (sscanf(line, "%*x-%*x %4s", protection) != 1) continue;
    CHECK(protection[1] != 'w' || protection[2] != 'x');
    ++now.mappings;
  }
  fclose(maps);
  if (__sanitizer_get_current_allocated_bytes) now.kilobytes = (long)__sanitizer_get_current_allocated_bytes() / 1024;
  return now;
}

static int64_t twice(int64_t value) { return 2 * value; }

static irc_module* parse(irc_context* context, const char* text) {
  return irc_module_parse(context, text, strlen(text), "churn.tir");
}

/* Modules differ in their names, sizes, levels and tables, and some fail. */
static void useModule(irc_context* context, long number) {
  static const char* const digits[] = {"0", "1", "2"};
  char name[32];
  char text[600];
  sprintf(name, "f%ld", number);
  sprintf(text,
          "(COMPUNIT m (DATA cell%ld (%ld (ZERO %d)))"
          " (FUNC %s (PARAMS (n i64)) (RESULTS i64) (SEQ (MOVE (TEMP sum) (MEM (NAME cell%ld)))"
          "  (LABEL again) (MOVE (TEMP sum) (ADD (TEMP sum) (CALL (NAME %s) (TEMP n))))"
          "  (MOVE (TEMP n) (SUB (TEMP n) (CONST 1))) (CJUMP (TEMP n) again) (RETURN (TEMP sum)))))",
          number, number, number % 50 == 0 ? 100000 : 8, name, number, number % 101 == 0 ? "missing" : "base");
  CHECK(irc_set_option(context, "level", digits[number % 3]) == IRC_OK);
  CHECK(irc_set_option(context, "line-tables", digits[number % 7 == 0]) == IRC_OK);
  irc_module* module = parse(context, text);
  CHECK(module && irc_module_load(module) == (number % 101 == 0 ? IRC_FAILED : IRC_OK));
  if (number % 101 != 0) {
    const irc_type type = IRC_I64;
    CHECK(((int64_t (*)(int64_t))irc_lookup_function(context, name, type, &type, 1))(3) == number + 15);
  }
  CHECK(irc_module_free(module) == IRC_OK);
}

int main(int argc, char** argv) {
  CHECK(argc == 2);
  const long count = atol(argv[1]);
  irc_context* context = irc_context_create();
  CHECK(irc_define_function(context, "twice", (irc_code)twice) == IRC_OK);
  CHECK(irc_module_load(
            parse(context, "(COMPUNIT base (FUNC base (RETURN (ADD (CALL (NAME twice) (TEMP _ARG1)) (CONST 1)))))")) ==
        IRC_OK);

  Usage early = usage();
  for (long number = 0; number < count; ++number) {
    useModule(context, number);
    if (number == count / 10) early = usage();
  }
  const Usage late = usage();
  printf("after %ld modules: %ld kB in %ld mappings\n", count / 10, early.kilobytes, early.mappings);
  printf("after %ld modules: %ld kB in %ld mappings\n", count, late.kilobytes, late.mappings);
  irc_context_destroy(context);
  CHECK(executableRequests > 0);
  CHECK(late.kilobytes - early.kilobytes < 256 && late.mappings - early.mappings < 32);
  return 0;
}
