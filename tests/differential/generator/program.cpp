// The program as a whole: its types, its data and its entry.
#include <algorithm>
#include <bit>

#include "generator.h"

namespace irc::generator {

Text fill(std::string_view pattern, std::initializer_list<Piece> pieces) {
  Text text;
  for (size_t place = 0; place < pattern.size(); ++place) {
    if (pattern[place] == '$')
      text += pieces.begin()[pattern[++place] - '0'].text;
    else
      text += pattern[place];
  }
  return text;
}

Text takePartNumbers(Text& text) {
  Text numbers;
  Text rest;
  bool isInMark = false;
  for (const char character : text) {
    if (character == '<') numbers += ' ';
    if (character == '<' || character == '>')
      isInMark = character == '<';
    else
      (isInMark ? numbers : rest) += character;
  }
  text = std::move(rest);
  return numbers;
}

Text prelude() {
  Text text = R"( (ALIAS_CLASS scalar)
 (ALIAS_CLASS integer scalar)
 (ALIAS_CLASS narrow integer)
 (ALIAS_CLASS wide integer)
 (ALIAS_CLASS float scalar)
 (ALIAS_CLASS link)
 (ALIAS_CLASS pool)
 (EXTERN missing :weak)
 (DATA checksum ((i64 0)))
 (DATA zeros ((ZERO 32)))
 (DATA catcher (0))
 (FUNC hide :noinline (PARAMS (x word)) (RESULTS word) (RETURN (TEMP x)))
 (FUNC on_trap (PARAMS (signal i32))
  (SEQ (CJUMP (MEM (NAME catcher)) caught) (CALL_STMT () (NAME abort))
   (LABEL caught) (CALL_STMT () (NAME siglongjmp) (MEM (NAME catcher)) (CONST.i32 1))))
 (FUNC jump_back :noinline (PARAMS (buffer ptr))
  (SEQ (CALL_STMT () (NAME longjmp) (TEMP buffer) (CONST.i32 7) :noreturn) (UNREACHABLE)))
)";
  const auto addDigest = [&](Type type, const char* bits) {
    text += fill(R"( (FUNC digest_$0 :noinline (PARAMS (next ptr) (bytes word)) (RESULTS i64) (LOCALS (sum i64) (x $0))
  (SEQ (MOVE (TEMP sum) (CONST 0)) (MOVE (TEMP end) (ADD (TEMP next) (TEMP bytes)))
   (LABEL more) (MOVE (TEMP x) (MEM.$0 (TEMP next)))
   (MOVE (TEMP sum) (ADD.i64 (MUL.i64 (ROTL.i64 (TEMP sum) (CONST 7)) (CONST 1000003)) $2))
   (MOVE (TEMP next) (ADD (TEMP next) (CONST $1))) (CJUMP (ULT (TEMP next) (TEMP end)) more) (RETURN (TEMP sum))))
)",
                 {type, type.bytes(), bits});
  };
  addDigest(I64, "(TEMP x)");
  addDigest(F32, "(SELECT.i64 (EQ.f32 (TEMP x) (TEMP x)) (ZEXT.i64 (BITCAST.i32 (TEMP x))) (CONST 1))");
  addDigest(F64, "(SELECT.i64 (EQ.f64 (TEMP x) (TEMP x)) (BITCAST.i64 (TEMP x)) (CONST 1))");
  return text;
}

Generator::Generator(uint64_t seed, unsigned wordBits, const std::set<unsigned>& dropped)
    : choose_(seed * 0xd1342543de82ef95, dropped),
      word_(wordBits == 64 ? I64 : Word),
      prefix_("p" + std::to_string(seed) + "_") {}

Text Generator::program() {
  effectChance_ = choose_.pick({0, 2, 5, 15});
  constantChance_ = choose_.pick({5, 20, 20, 45});
  kernelChance_ = choose_.pick({0, 15, 40});
  chooseTypes();
  chooseShapes();
  addGlobals();
  for (unsigned count = choose_.pick({0, 0, 1, 3}); count > 0; --count) addRecord();
  for (unsigned count = choose_.between(1, 4); count > 0; --count) addFunction();
  addEntry();

  // Only what the entry reaches is written. An item refers only to earlier ones, or to the function that refers to it.
  Text text = items_.back().second;
  for (size_t index = items_.size() - 1; index-- > 0;)
    if (text.find(items_[index].first) != Text::npos) text.insert(0, items_[index].second);
  return text;
}

void Generator::chooseTypes() {
  types_ = {choose_.pick({I32, I64})};
  for (const Type type : {I8, I16, I32, I64, F32, F64})
    if (choose_.percent(40)) types_.push_back(type);
  if (choose_.percent(30)) {
    types_.push_back(Type::integer(choose_.between(1, 63)));
    types_.push_back(Type::integer(choose_.pick({1, 1, 2, 7, 24, 31, 33, 40, 48, 56, 63})));
  }
  if (word_ == I64 && choose_.percent(15)) types_.push_back(I128);
  if (choose_.percent(15)) types_.push_back(choose_.pick({B32, B64}));
  // Pressure needs many values of one bank.
  if (choose_.percent(15)) types_.insert(types_.end(), 5, choose_.pick({F32, F64}));
}

Text Generator::addData(const char* attributes, const Text& pieces) {
  const Text name = freshSymbol("data");
  addItem(name, fill(" (DATA $0$1 :align 16 ($2))\n", {name, attributes, pieces}));
  return fill("(NAME $0)", {name});
}

void Generator::addGlobals() {
  std::vector<Type> elements{Void, choose_.pick({I8, I16, I32, I64}), types_[0]};
  for (const Type type : types_)
    if (!type.isUntyped() && std::ranges::count(elements, type) < 2 && choose_.percent(60)) elements.push_back(type);
  for (const Type element : elements) {
    const Type written = element.isFloat() ? element : Type::integer(std::min(8 * strideOf(element), 64U));
    const unsigned bytes = bytesOf({.element = element});
    Text numbers;
    for (unsigned used = 0; used < bytes; used += written.bytes()) numbers += " " + number(written);
    const bool isReadOnly = globals_.size() > 2 && choose_.percent(20);
    const char* const attributes =
        isReadOnly ? choose_.pick({" :readonly", " :local :readonly"})
                   : choose_.pick({"", "", "", " :local", " :local", " :local", " :hidden", " :weak", " :thread"});
    globals_.push_back({addData(attributes, fill("($0$1)", {written, numbers})), element, isReadOnly});
  }
  for (const Type type : {I32, choose_.pick({I8, I16, I64})})
    scalars_.push_back({addData(choose_.maybe(60, " :local"), fill("($0 $1)", {type, number(type)})), type});
}

void Generator::addRecord() {
  Record record{freshSymbol("record")};
  Text fields;
  for (unsigned count = choose_.pick({1, 2, 2, 3, 3, 4, 7}); count > 0; --count) {
    const Type type = choose_.pick({I8, I16, I32, I32, I64, F32, F32, F64});
    record.size += -record.size % type.bytes();
    record.members.push_back({type, record.size});
    fields += fill(" ($0 $1)", {type, record.size});
    record.size += type.bytes();
    record.alignment = std::max(record.alignment, type.bytes());
  }
  record.size += -record.size % record.alignment;
  addItem(record.name, fill(" (AGGREGATE $0 $1 $2$3)\n", {record.name, record.size, record.alignment, fields}));
  records_.push_back(std::move(record));
}

void Generator::addEntry() {
  beginFunction({.name = prefix_, .results = {I64}}, 0);
  Text statements = "(MOVE (MEM.i64 (NAME checksum)) (CONST 0))\n(MOVE (TEMP sum) (CONST 0))\n";
  statements += declareVariables(3);
  for (const Callee& callee : callees_) {
    for (unsigned count = &callee == &callees_.back() ? 2 : 1; count > 0; --count)
      statements += choose_.part("", [&] { return callOf(callee); });
  }
  for (const Array& array : globals_)
    if (!array.isReadOnly) statements += choose_.part("", [&] { return digest(array); });
  for (const Place& scalar : scalars_)
    statements +=
        choose_.part("", [&] { return observe(scalar.type, fill("(MEM.$0 $1)", {scalar.type, scalar.address})); });
  statements += "(RETURN (XOR.i64 (TEMP sum) (MEM.i64 (NAME checksum))))";
  endFunction(" :noinline (PARAMS) (RESULTS i64)", statements);
}

}  // namespace irc::generator
