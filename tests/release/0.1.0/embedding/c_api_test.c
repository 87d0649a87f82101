/* The C API: each way in and out, errors, and random calls, which must never crash. */
#include <irc/irc.h>
#include <string.h>

#include "check.h"

static irc_context* context;

static int failsWith(const char* words) {
  return irc_last_error(context) && strstr(irc_last_error(context)->message, words);
}

static irc_module* parse(const char* text) { return irc_module_parse(context, text, strlen(text), "test.tir"); }

static irc_expr named(irc_module* module, irc_function* f, const char* name) {
  return irc_symbol_address(f, irc_module_symbol(module, name));
}

/* int64_t sum(int64_t* values, int32_t count), which counts 0 as 100 and 1 as 200. */
static void buildSum(irc_module* module) {
  const irc_type result = IRC_I64;
  irc_function* f = irc_function_create(module, "sum", &result, 1, 0);
  const irc_temp values = irc_add_parameter(f, IRC_PTR, "values");
  const irc_temp count = irc_add_parameter(f, IRC_I32, "count");
  const irc_temp value = irc_add_temp(f, IRC_I64, NULL);
  const irc_expr total = irc_slot_address(f, irc_add_slot(f, 8, 8, "total"));
  irc_label labels[5];
  for (int i = 0; i < 5; ++i) labels[i] = irc_add_label(f, NULL);
  const irc_label test = labels[0], body = labels[1], small = labels[2], add = labels[3], done = labels[4];

  irc_set_location(f, "sum.source", 7, 1);
  irc_store(f, total, irc_constant(f, IRC_I64, 0), 0, 0);
  irc_place_label(f, test);
  irc_branch(f, irc_read_temp(f, count), body, done, IRC_LIKELY);
  irc_place_label(f, body);
  const irc_expr less[] = {irc_read_temp(f, count), irc_constant(f, IRC_I32, 1)};
  irc_move(f, count, irc_expression(f, IRC_OP_Sub, IRC_I32, less, 2, IRC_NSW));
  const irc_expr index = irc_convert(f, IRC_OP_SExt, IRC_WORD, irc_read_temp(f, count));
  const irc_expr offset = irc_binary(f, IRC_OP_Mul, index, irc_constant(f, IRC_WORD, 8));
  irc_move(f, value,
           irc_load(f, IRC_I64, irc_binary(f, IRC_OP_Add, irc_read_temp(f, values), offset), 0,
                    irc_module_alias_class(module, "values", 0)));
  const irc_case cases[] = {{0, small}, {1, small}};
  irc_switch(f, irc_read_temp(f, value), add, cases, 2);
  irc_place_label(f, small);
  irc_move(f, value,
           irc_select(f, irc_read_temp(f, value), irc_constant(f, IRC_I64, 200),
                      irc_unary(f, IRC_OP_Neg, irc_constant(f, IRC_I64, -100))));
  irc_place_label(f, add);
  irc_store(f, total, irc_binary(f, IRC_OP_Add, irc_load(f, IRC_I64, total, 0, 0), irc_read_temp(f, value)), 0, 0);
  irc_jump(f, test);
  irc_place_label(f, done);
  const irc_expr returned = irc_load(f, IRC_I64, total, 0, 0);
  irc_return(f, &returned, 1);
}

static void buildsEmitsAndRuns(void) {
  irc_module* module = irc_module_create(context, "sums");
  buildSum(module);
  size_t size;
  CHECK(strstr(irc_module_emit(module, IRC_TIR, NULL), "(FUNC sum (PARAMS (values ptr) (count i32))"));
  CHECK(memcmp(irc_module_emit(module, IRC_OBJECT, &size), "\177ELF", 4) == 0 && size > 64);
  CHECK(strstr(irc_module_emit(module, IRC_DOT, NULL), "digraph"));
  CHECK(strstr(irc_module_emit(module, IRC_HTML, NULL), "sum.source"));
  CHECK(irc_set_option(context, "line-tables", "1") == IRC_OK);
  CHECK(strstr(irc_module_emit(module, IRC_ASSEMBLY, NULL), ".loc 1 7 1"));
  CHECK(irc_module_load(module) == IRC_OK);

  const irc_type parameters[] = {IRC_PTR, IRC_I32};
  int64_t values[] = {5, 0, 1, 7};
  CHECK(((int64_t (*)(int64_t*, int32_t))irc_lookup_function(context, "sum", IRC_I64, parameters, 2))(values, 4) ==
        312);
  CHECK(!irc_lookup_function(context, "sum", IRC_F64, parameters, 2) && failsWith("has the type"));
  CHECK(irc_module_load(module) == IRC_FAILED && failsWith("after it was compiled"));

  irc_module* user = parse("(COMPUNIT user (FUNC user (RETURN (CALL (NAME sum) (CONST 0) (CONST 0)))))");
  CHECK(irc_module_load(user) == IRC_OK);
  CHECK(irc_module_free(module) == IRC_FAILED && failsWith("still used by the module 'user'"));
  CHECK(irc_module_free(user) == IRC_OK && irc_module_free(module) == IRC_OK);
  CHECK(!irc_lookup_address(context, "sum"));
}

typedef struct {
  double x;
  int64_t n;
} Pair;

static double product(Pair pair) { return pair.x * (double)pair.n; }

static void* resolve(const char* name, void* buffer) { return strcmp(name, "buffer") == 0 ? buffer : NULL; }

static void passesAggregatesAndVariadicArguments(void) {
  static char buffer[32];
  irc_set_resolver(context, resolve, buffer);
  CHECK(irc_define_function(context, "product", (irc_code)product) == IRC_OK);
  irc_module* module = irc_module_create(context, "calls");
  irc_data_bytes(irc_data_create(module, "format", IRC_SYMBOL_LOCAL | IRC_SYMBOL_READONLY, 1), "%.1f", 5);
  irc_data* table = irc_data_create(module, "table", 0, 0);
  irc_data_zeros(table, 8);
  irc_data_scalar(table, IRC_I64, -2);
  irc_data_address(table, irc_module_symbol(module, "format"), 1);

  const irc_field fields[] = {{IRC_F64, 0}, {IRC_I64, 8}};
  const irc_transfer byValue = {IRC_BY_VALUE, irc_module_aggregate(module, "pair", 16, 8, fields, 2)};
  irc_function* f = irc_function_create(module, "show", NULL, 0, 0);
  const irc_expr pair = irc_read_temp(f, irc_add_aggregate_parameter(f, IRC_BY_VALUE, byValue.aggregate, "pair"));
  const irc_call_options withPair = {.transfers = &byValue}, variadic = {.is_variadic = 1, .fixed_arguments = 2};
  const irc_expr arguments[] = {named(module, f, "buffer"), named(module, f, "format"),
                                irc_call(f, IRC_F64, named(module, f, "product"), &pair, 1, &withPair)};
  irc_call_statement(f, NULL, 0, named(module, f, "sprintf"), arguments, 3, &variadic);
  CHECK(irc_module_link(module, parse("(COMPUNIT more (DATA linked (9)))")) == IRC_OK);
  CHECK(irc_module_load(module) == IRC_OK);

  void (*show)(Pair);
  void* const address = irc_lookup_address(context, "show");
  memcpy(&show, &address, sizeof show);
  show((Pair){1.5, 3});
  CHECK(strcmp(buffer, "4.5") == 0);
  const intptr_t* words = irc_lookup_address(context, "table");
  CHECK(words[0] == 0 && words[1] == -2 && strcmp((const char*)words[2], ".1f") == 0);
  CHECK(*(int64_t*)irc_lookup_address(context, "linked") == 9);
}

static void reportsErrors(void) {
  CHECK(!parse("(COMPUNIT t\n (FUNC f (JUMP (NAME lost))))"));
  const irc_error* error = irc_last_error(context);
  CHECK(strcmp(error->file, "test.tir") == 0 && error->line == 2 && error->column == 22);
  CHECK(strstr(error->text, "test.tir:2:22: error: ") == error->text);
  CHECK(!irc_module_read(context, "no/such/file") && failsWith("cannot read"));
  CHECK(irc_set_option(context, "level", "3") == IRC_FAILED && failsWith("from 0 to 2"));
  CHECK(irc_set_option(context, "target", "z80") == IRC_FAILED && failsWith("unknown target"));
  CHECK(irc_set_option(context, "colour", NULL) == IRC_FAILED && failsWith("null"));

  irc_module* module = irc_module_create(context, NULL);
  irc_function* f = irc_function_create(module, "f", NULL, 0, 0);
  CHECK(irc_module_verify(module) == IRC_OK);
  irc_return(f, NULL, 0);
  CHECK(irc_module_verify(module) == IRC_FAILED && failsWith("is added to after"));

  CHECK(irc_module_load(NULL) == IRC_FAILED && irc_module_free(NULL) == IRC_FAILED && !irc_last_error(NULL));
  CHECK(!irc_module_create(NULL, "m") && !irc_function_create(NULL, "f", NULL, 0, 0));
  CHECK(irc_constant(NULL, IRC_I32, 0) == IRC_NONE && !irc_module_emit(NULL, IRC_TIR, NULL));
  irc_context_destroy(NULL);
}

static uint64_t state;

static uint32_t below(uint32_t limit) {
  state = state * 6364136223846793005U + 1442695040888963407U;
  return (uint32_t)(state >> 33) % limit;
}

/* Mostly a plausible number, so that some modules get past the verifier. */
static uint32_t id(uint32_t plausible) { return below(40) ? below(plausible) : below(2) ? IRC_NONE : below(300); }
static uint32_t flags(void) { return below(8) ? 0 : 1U << below(17); }
static irc_type type(void) { return below(3) ? IRC_WORD : below(2) ? IRC_I64 + below(9) : below(65); }

/* The operands are the latest expressions, or any. */
static irc_expr randomCall(irc_module* module, irc_function* f, const irc_expr* latest) {
  const irc_expr a = below(20) ? latest[0] : id(20), b = latest[1];
  const irc_transfer transfers[] = {{id(3), id(1)}, {id(1), id(1)}, {id(3), id(1)}};
  const irc_call_options options = {flags(), !below(4), id(4), below(20) ? NULL : "x", below(4) ? NULL : transfers};
  const irc_case cases[] = {{below(3), id(2)}, {below(30), id(2)}};
  const irc_temp temps[] = {id(2), id(2)};
  const irc_field field = {type(), id(2) * 8};
  switch (below(30)) {
    case 0: return irc_constant(f, type(), (int64_t)state);
    case 1: return irc_float_constant(f, type(), 0.5);
    case 2: return irc_symbol_address(f, below(2) ? id(16) : irc_label_symbol(f, id(2)));
    case 3: return irc_slot_address(f, below(4) ? irc_add_slot(f, id(64), 1U << below(20), NULL) : id(2));
    case 4: return irc_load(f, type(), a, flags(), id(1));
    case 5: return irc_unary(f, id(IRC_OP_COUNT), a);
    case 6: return irc_binary(f, id(IRC_OP_COUNT), a, b);
    case 7: return irc_convert(f, below(2) ? IRC_OP_SExt + below(9) : id(IRC_OP_COUNT), type(), a);
    case 8: return irc_select(f, a, b, latest[2]);
    case 9: return irc_call(f, type(), a, latest + 1, below(3), &options);
    case 10: return irc_expression(f, id(IRC_OP_COUNT), type(), latest, below(4), flags());
    case 11:
      irc_begin_sequence(f);
      irc_move(f, id(2), b);
      return irc_end_sequence(f, a);
    case 12: irc_move(f, id(2), a); break;
    case 13: irc_store(f, a, b, flags(), id(1)); break;
    case 14: irc_call_statement(f, temps, below(3), a, latest + 1, below(3), &options); break;
    case 15: irc_place_label(f, id(4)); break;
    case 16: irc_jump(f, id(2)); break;
    case 17: irc_branch(f, a, id(2), id(2), flags()); break;
    case 18: irc_switch(f, a, id(2), cases, below(3)); break;
    case 19: irc_return(f, latest, below(3)); break;
    case 20: (below(2) ? irc_begin_slot : irc_end_slot)(f, id(1)); break;
    case 21: irc_statement(f, id(IRC_OP_COUNT), latest, below(4), flags()); break;
    case 22: irc_add_aggregate_parameter(f, id(3), id(1), "p"); break;
    case 23: irc_module_aggregate(module, below(2) ? "a" : "b", id(40), 1U << below(6), &field, below(2)); break;
    case 24: irc_module_declare(module, id(16), flags()); break;
    case 25: irc_data_address(irc_data_create(module, below(9) ? "d" : "f", flags(), id(3)), id(16), 0); break;
    case 26: (below(2) ? irc_module_add_constructor : irc_module_add_destructor)(module, id(16)); break;
    case 27: irc_set_convention(f, below(4) ? NULL : "x"); break;
    case 28: irc_set_location(f, "", id(3), id(3)); break;
    default: irc_module_declare(module, irc_label_symbol(f, id(2)), 0);
  }
  return irc_read_temp(f, id(2));
}

/* Whatever verifies must also compile, or be refused in plain words, and print as text that reads back. */
static void survivesRandomCalls(int count) {
  static const char* const levels[] = {"0", "1", "2"};
  int compiled = 0;
  irc_set_option(context, "verify-each", "1");
  for (int seed = 0; seed < count; ++seed) {
    state = (uint64_t)seed * 0x9E3779B97F4A7C15U;
    irc_module* module = irc_module_create(context, "random");
    irc_module_aggregate(module, "first", 24, 8, NULL, 0);
    const irc_type result = type();
    irc_function* f = irc_function_create(module, "f", &result, below(2), flags());
    irc_expr latest[3];
    for (int i = 0; i < 3; ++i) latest[i] = irc_read_temp(f, irc_add_parameter(f, type(), NULL));
    for (int i = 0; i < 2; ++i) irc_place_label(f, irc_add_label(f, NULL));
    for (int calls = (int)below(5); calls >= 0; --calls) {
      const irc_expr made = randomCall(module, f, latest);
      memmove(latest + 1, latest, 2 * sizeof *latest);
      latest[0] = made;
    }
    irc_statement(f, IRC_OP_Exp, latest, 1, 0);

    irc_set_option(context, "level", levels[seed % 3]);
    const char* text = irc_module_emit(module, IRC_TIR, NULL);
    if (text) {
      irc_module* reread = parse(text);
      const int isSound =
          reread && (irc_module_emit(module, IRC_OBJECT + below(3), NULL) ? ++compiled : !failsWith("internal"));
      if (!isSound) fprintf(stderr, "seed %d: %s", seed, irc_last_error(context)->text);
      if (!isSound) fputs(irc_module_emit(module, IRC_TIR, NULL), stderr);
      CHECK(isSound && irc_module_free(reread) == IRC_OK);
    }
    CHECK(irc_module_free(module) == IRC_OK);
  }
  printf("%d of %d random modules compiled\n", compiled, count);
  CHECK(compiled > count / 50);
}

int main(int argc, char** argv) {
  context = irc_context_create();
  CHECK(context && !irc_last_error(context) && *irc_version());
  buildsEmitsAndRuns();
  passesAggregatesAndVariadicArguments();
  reportsErrors();
  survivesRandomCalls(argc > 1 ? atoi(argv[1]) : 20000);
  irc_context_destroy(context);
  return 0;
}
