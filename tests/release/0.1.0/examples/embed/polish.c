/* Compiles a formula in x, in reverse Polish notation, and prints its value at each argument: polish "x x * 1 +" 3 */
#include <irc/irc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 100 };

/* Gives null, or what is wrong with the formula. */
static const char* build(irc_module* module, char* formula) {
  static const char signs[] = "+-*/";
  static const irc_op operators[] = {IRC_OP_Add, IRC_OP_Sub, IRC_OP_Mul, IRC_OP_Div};
  const irc_type result = IRC_F64;
  irc_function* code = irc_function_create(module, "formula", &result, 1, 0);
  const irc_temp x = irc_add_parameter(code, IRC_F64, "x");
  irc_expr stack[DEEPEST];
  int depth = 0;
  for (char* word = strtok(formula, " "); word; word = strtok(NULL, " ")) {
    const char* sign = word[1] ? NULL : strchr(signs, word[0]);
    if (sign) {
      if (--depth < 1) return "an operator needs two operands";
      stack[depth - 1] = irc_binary(code, operators[sign - signs], stack[depth - 1], stack[depth]);
    } else if (depth == DEEPEST) {
      return "the formula is too deep";
    } else if (strcmp(word, "x") == 0) {
      stack[depth++] = irc_read_temp(code, x);
    } else {
      stack[depth++] = irc_float_constant(code, IRC_F64, strtod(word, &word));
      if (*word) return "expected a number, x or an operator";
    }
  }
  irc_return(code, stack, depth);
  return depth == 1 ? NULL : "the formula must leave one value";
}

int main(int argc, char** argv) {
  irc_context* context = irc_context_create();
  irc_module* module = irc_module_create(context, "polish");
  const char* problem = argc < 3 ? "usage: polish FORMULA X..." : build(module, argv[1]);
  const irc_type parameter = IRC_F64;
  irc_code formula = NULL;
  if (!problem && irc_module_load(module) == IRC_OK)
    formula = irc_lookup_function(context, "formula", IRC_F64, &parameter, 1);

  if (!formula) fprintf(stderr, "error: %s\n", problem ? problem : irc_last_error(context)->message);
  for (int i = 2; formula && i < argc; ++i) printf("%g\n", ((double (*)(double))formula)(atof(argv[i])));
  irc_context_destroy(context);
  return formula ? 0 : 1;
}
