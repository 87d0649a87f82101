// Compiles a formula in x, and prints its value at each argument: calculator "root(x * x + 16)" 3
#include <irc/builder.h>
#include <irc/context.h>

#include <cmath>
#include <iostream>

/// Recursive descent, which builds the IR's tree where another parser would build its own.
struct Parser {
  irc::Module& module;
  char* next;
  irc::FunctionBuilder code{module, module.symbol("formula"), {irc::F64}};
  irc::TempId x = code.addParameter(irc::F64, "x");

  bool take(char wanted) {
    while (*next == ' ') ++next;
    return *next == wanted && ++next;
  }
  [[noreturn]] void expected(const std::string& what) { throw irc::Error{"expected " + what + " at '" + next + "'"}; }
  irc::Expr sumBefore(char end) {
    irc::Expr sum = product();
    for (bool adds; (adds = take('+')) || take('-');)
      sum = code.binary(adds ? irc::Op::Add : irc::Op::Sub, sum, product());
    if (!take(end)) expected(end ? "')'" : "an operator");
    return sum;
  }
  irc::Expr product() {
    irc::Expr left = factor();
    for (bool times; (times = take('*')) || take('/');)
      left = code.binary(times ? irc::Op::Mul : irc::Op::Div, left, factor());
    return left;
  }
  irc::Expr factor() {
    if (take('-')) return code.unary(irc::Op::Neg, factor());
    if (take('(')) return sumBefore(')');
    if (std::isdigit(*next)) return code.floatConstant(irc::F64, std::strtod(next, &next));
    std::string name;
    while (std::isalnum(*next) || *next == '_') name += *next++;
    if (name == "x") return code.temp(x);
    if (name.empty() || !take('(')) expected("a number, x or a call");
    return code.call(irc::F64, code.name(module.symbol(name)), {sumBefore(')')});
  }
};

template <class T>
T unwrap(irc::Result<T> result) {
  if (!result) throw result.error();
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

int main(int argc, char** argv) try {
  if (argc < 3) throw irc::Error{"usage: calculator FORMULA X..."};
  irc::Module module = unwrap(irc::Module::create("calculator"));
  Parser parser{module, argv[1]};
  parser.code.ret({parser.sumBefore('\0')});
  parser.code.finish();

  irc::Context context;
  unwrap(context.define("root", +[](double value) { return std::sqrt(value); }));
  unwrap(context.add(std::move(module)));
  double (*formula)(double) = unwrap(context.function<double(double)>("formula"));
  for (int i = 2; i < argc; ++i) std::cout << formula(std::atof(argv[i])) << '\n';
} catch (const irc::Error& error) {
  std::cerr << error.render();
  return 1;
}
