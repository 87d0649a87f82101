#include "semantics/type_checking.h"

#include "semantics/constant_folding.h"
#include "semantics/types.h"

namespace joos {
namespace {

constexpr Type booleanType{Type::Boolean};
constexpr Type intType{Type::Int};

/// What stands before a dot: a value if it is neither a type nor a package.
struct Qualifier {
  const Class* type = nullptr;
  const Package* package = nullptr;
};

class TypeChecker {
 public:
  TypeChecker(const Program& program, CompilationUnit& unit, const TypeScope& scope)
      : program_(program),
        class_(*unit.declaration),
        scope_(scope),
        this_(unit.expressions.emplace_back(Expression{.kind = Expression::This, .type = Type::of(class_)})) {}

  void checkField(const Field& field) {
    if (!field.initialiser) return;
    member_ = initialising_ = &field;
    checkAs(*field.initialiser, field.type.type);
    initialising_ = nullptr;
  }

  void checkMethod(const Method& method) {
    if (!method.body) return;
    member_ = &method;
    for (const Variable& parameter : method.parameters) declare(parameter);
    check(*method.body);
    leaveScope(0);
  }

 private:
  // Statements.

  void declare(const Variable& variable) {
    if (!locals_.emplace(variable.name.text, &variable).second)
      reject(variable.name.position, "a variable '{}' is already in scope", variable.name.text);
    declared_.push_back(variable.name.text);
  }

  void leaveScope(size_t outerCount) {
    for (; declared_.size() > outerCount; declared_.pop_back()) locals_.erase(declared_.back());
  }

  void check(Statement& statement) {
    size_t outerCount = declared_.size();
    switch (statement.kind) {
      case Statement::Declare: return checkDeclaration(statement);
      case Statement::Return: return checkReturn(statement);
      case Statement::Evaluate: check(*statement.value); break;
      case Statement::Block:
        for (Statement* inner : statement.statements) check(*inner);
        break;
      case Statement::If:
      case Statement::Loop:
        if (statement.start) check(*statement.start);
        if (statement.value) checkAs(*statement.value, booleanType);
        if (statement.update) check(*statement.update);
        check(*statement.body);
        if (statement.otherwise) check(*statement.otherwise);
        break;
    }
    leaveScope(outerCount);
  }

  void checkDeclaration(Statement& statement) {
    declare(*statement.variable);
    declaring_ = statement.variable;
    checkAs(*statement.value, declaring_->type.type);
    declaring_ = nullptr;
  }

  void checkReturn(Statement& statement) {
    Type result = member_->type.type;
    if (result.is(Type::Void) && statement.value)
      reject(statement.position, "'{}' cannot return a value", member_->name.text);
    if (!result.is(Type::Void) && !statement.value)
      reject(statement.position, "'{}' must return a value of type {}", member_->name.text, spell(result));
    if (statement.value) checkAs(*statement.value, result);
  }

  // Names.

  /// Checks what stands before a dot. A name there is a variable if it can be, else a type, else a package.
  Qualifier classify(Expression& name) {
    if (name.kind != Expression::Name || name.isParenthesised) {
      checkValue(name);
      return {};
    }
    return disambiguate(name, false);
  }

  Qualifier disambiguate(Expression& name, bool isAssigned) {
    if (!name.left) return disambiguateSimple(name, isAssigned);
    Qualifier outer = classify(*name.left);
    if (outer.package) {
      Qualifier inner{outer.package->findType(name.name), outer.package->findPackage(name.name)};
      if (!inner.type && !inner.package)
        reject(name.position, "package '{}' has no '{}'", outer.package->name, name.name);
      return inner;
    }
    if (outer.type) {
      name.left = nullptr;
      linkField(name, *outer.type, Expression::StaticField);
    } else if (name.left->type.isArray && name.name == "length") {
      if (isAssigned) reject(name.position, "the length of an array cannot be assigned to");
      name.kind = Expression::Length;
      name.type = intType;
    } else {
      linkField(name, classOfReceiver(name, "field"), Expression::FieldOf);
    }
    return {};
  }

  Qualifier disambiguateSimple(Expression& name, bool isAssigned) {
    if (auto local = locals_.find(name.name); local != locals_.end()) {
      if (local->second == declaring_) reject(name.position, "'{}' occurs in its own initialiser", name.name);
      name.kind = Expression::Local;
      name.variable = local->second;
      name.type = name.variable->type.type;
      return {};
    }
    if (const Field* field = findField(class_, name.name)) {
      checkImplicitThis(*field, name);
      // JLS 8.3.2.3. A class keeps its fields in the order of their declarations.
      if (initialising_ && !isAssigned && field->owner == &class_ && field >= initialising_)
        reject(name.position, "field '{}' is read before it is initialised", name.name);
      name.left = &this_;
      linkField(name, class_, Expression::FieldOf);
      return {};
    }
    if (const Class* type = scope_.findSimple({name.name, name.position})) return {.type = type};
    if (const Package* package = scope_.root().findPackage(name.name)) return {.package = package};
    reject(name.position, "nothing named '{}' is in scope", name.name);
  }

  Type checkVariable(Expression& name, bool isAssigned) {
    Qualifier meaning = disambiguate(name, isAssigned);
    if (meaning.type || meaning.package)
      reject(name.position, "'{}' is a {}, not a value", name.name, meaning.type ? "type" : "package");
    return name.type;
  }

  // Members.

  static const Class& classOfReceiver(const Expression& use, std::string_view what) {
    Type type = use.left->type;
    if (!type.is(Type::Named)) reject(use.position, "a value of type {} has no {} '{}'", spell(type), what, use.name);
    return *type.declaration;
  }

  void linkField(Expression& use, const Class& type, Expression::Kind kind) const {
    use.field = findField(type, use.name);
    if (!use.field) reject(use.position, "'{}' has no field '{}'", type.canonicalName, use.name);
    checkAccess(*use.field, type, kind == Expression::StaticField, use.position);
    use.kind = kind;
    use.type = use.field->type.type;
  }

  [[noreturn]] static void rejectStaticUse(const Member& member, Position position) {
    reject(position, "'{0}' is static, so Joos needs its class: write '{1}.{0}'", member.name.text,
           member.owner->name.text);
  }

  void checkImplicitThis(const Member& member, const Expression& use) const {
    if (member.is(Modifier::Static)) rejectStaticUse(member, use.position);
    if (member_->is(Modifier::Static))
      reject(use.position, "'{}' needs an object, and there is no 'this' in static code", use.name);
  }

  /// Checks the use of a member through a type, or through a value of that type (JLS 6.6.2).
  void checkAccess(const Member& member, const Class& through, bool isStaticUse, Position position) const {
    std::string_view name = member.name.text;
    if (member.is(Modifier::Static) && !isStaticUse) rejectStaticUse(member, position);
    if (!member.is(Modifier::Static) && isStaticUse)
      reject(position, "'{}' is not static, so it needs an object", name);
    if (isOpen(member)) return;
    if (!isSubtype(class_, *member.owner))
      reject(position, "'{}' is protected in '{}'", name, member.owner->canonicalName);
    if (!isStaticUse && !isSubtype(through, class_))
      reject(position, "'{}' is protected in '{}', so here it can only be reached through a '{}'", name,
             member.owner->canonicalName, class_.canonicalName);
  }

  bool isOpen(const Member& member) const {
    return member.is(Modifier::Public) || member.owner->package == class_.package;
  }

  /// Joos picks the overload whose parameters have exactly the arguments' types.
  std::string checkArguments(Expression& call, std::string_view name) {
    std::vector<Type> types;
    for (Expression* argument : call.arguments) types.push_back(checkValue(*argument));
    return signatureOf(name, types);
  }

  [[noreturn]] static void rejectCall(const Expression& call, const Class& type, std::string_view wanted,
                                      const Method* namesake) {
    std::string hint =
        namesake ? fmt::format("; there is '{}', but the arguments' types must match exactly", namesake->signature)
                 : "";
    reject(call.position, "'{}' has no {} '{}'{}", type.canonicalName,
           call.kind == Expression::Call ? "method" : "constructor", wanted, hint);
  }

  static const Method* findNamesake(const Class& type, const Expression& call) {
    const Method* best = nullptr;
    for (auto [signature, method] : type.contained)
      if (method->name.text == call.name && (!best || accepts(*method, call))) best = method;
    return best;
  }

  /// Whether Java would allow the call.
  static bool accepts(const Method& method, const Expression& call) {
    if (method.parameters.size() != call.arguments.size()) return false;
    for (size_t i = 0; i < call.arguments.size(); ++i)
      if (!isAssignable(call.arguments[i]->type, method.parameters[i].type.type)) return false;
    return true;
  }

  Type checkCall(Expression& call) {
    Qualifier qualifier = call.left ? classify(*call.left) : Qualifier{};
    if (qualifier.package) reject(call.left->position, "'{}' is a package, not a value or a type", call.left->name);
    const Class& type = qualifier.type ? *qualifier.type : call.left ? classOfReceiver(call, "method") : class_;
    std::string signature = checkArguments(call, call.name);
    call.method = findMethod(type, signature);
    if (!call.method) rejectCall(call, type, signature, findNamesake(type, call));
    if (!call.left) checkImplicitThis(*call.method, call);
    checkAccess(*call.method, type, qualifier.type != nullptr, call.position);
    if (qualifier.type) call.left = nullptr;
    if (!qualifier.type && !call.left) call.left = &this_;
    return call.method->type.type;
  }

  Type checkCreation(Expression& creation) {
    const Class& type = *creation.written->type.declaration;
    if (type.is(Modifier::Abstract))
      reject(creation.position, "{} '{}' cannot be instantiated", type.isInterface ? "interface" : "abstract class",
             type.canonicalName);
    std::string signature = checkArguments(creation, type.name.text);
    const Method* nearest = &type.constructors.front();
    for (const Method& constructor : type.constructors) {
      if (constructor.signature == signature) creation.method = &constructor;
      if (accepts(constructor, creation)) nearest = &constructor;
    }
    if (!creation.method) rejectCall(creation, type, signature, nearest);
    if (!isOpen(*creation.method))
      reject(creation.position, "constructor '{}' is protected in package '{}'", signature, type.package);
    return Type::of(type);
  }

  // Expressions.

  void checkAs(Expression& expression, Type wanted) {
    Type type = checkValue(expression);
    if (isAssignable(type, wanted)) return;
    reject(expression.position, "expected a value of type {}, found {}{}", spell(wanted), spell(type),
           isCastable(type, wanted) ? "; this needs a cast" : "");
  }

  Type checkValue(Expression& expression) {
    check(expression);
    if (expression.type.is(Type::Void)) reject(expression.position, "'{}' returns no value", expression.name);
    return expression.type;
  }

  void check(Expression& expression) {
    expression.type = typeOf(expression);
    foldConstant(expression);
  }

  Type typeOf(Expression& expression) {
    switch (expression.kind) {
      case Expression::Literal: return expression.type.is(Type::Named) ? stringType(expression) : expression.type;
      case Expression::This: return checkThis(expression);
      case Expression::Name: return checkVariable(expression, false);
      case Expression::Element: return checkElement(expression);
      case Expression::Call: return checkCall(expression);
      case Expression::NewObject: return checkCreation(expression);
      case Expression::NewArray: checkAs(*expression.left, intType); return expression.written->type.array();
      case Expression::Cast: return checkCast(expression);
      case Expression::InstanceOf: return checkInstanceOf(expression);
      case Expression::Negate: checkAs(*expression.left, intType); return intType;
      case Expression::Not: checkAs(*expression.left, booleanType); return booleanType;
      case Expression::Binary: return checkBinary(expression);
      case Expression::Assign: return checkAssignment(expression);
      default: return expression.type;  // The other kinds are made here.
    }
  }

  /// A name before `this` is that of an enclosing class (JLS 15.8.4), and Joos nests none.
  Type checkThis(const Expression& self) const {
    if (member_->is(Modifier::Static)) reject(self.position, "there is no 'this' in static code");
    if (self.written && self.written->type.declaration != &class_)
      reject(self.written->name.position, "'{}' does not enclose this code; only '{}.this' can stand here",
             self.written->name.text, class_.name.text);
    return Type::of(class_);
  }

  Type stringType(const Expression& literal) const {
    if (!program_.string) reject(literal.position, "a string needs class 'java.lang.String', which is missing");
    return Type::of(*program_.string);
  }

  bool isString(Type type) const { return type.is(Type::Named) && type.declaration == program_.string; }

  Type checkElement(Expression& element) {
    Type array = checkValue(*element.left);
    if (!array.isArray) reject(element.position, "a value of type {} is not an array", spell(array));
    checkAs(*element.right, intType);
    return array.element();
  }

  Type checkCast(Expression& cast) {
    Type from = checkValue(*cast.left);
    Type to = cast.written->type;
    if (!isCastable(from, to))
      reject(cast.position, "a value of type {} can never be of type {}", spell(from), spell(to));
    return to;
  }

  Type checkInstanceOf(Expression& test) {
    if (!checkCast(test).isReference()) reject(test.position, "'instanceof' only applies to reference types");
    return booleanType;
  }

  Type checkAssignment(Expression& assignment) {
    Expression& target = *assignment.left;
    Type type = target.kind == Expression::Name ? checkVariable(target, true) : checkValue(target);
    checkAs(*assignment.right, type);
    return type;
  }

  Type checkBinary(Expression& binary) {
    Type left = checkValue(*binary.left);
    Type right = checkValue(*binary.right);
    bool areNumbers = left.isNumeric() && right.isNumeric();
    if (binary.op == Operator::Add && (isString(left) || isString(right))) {
      binary.kind = Expression::Concatenate;
      return stringType(binary);
    }
    if (isLogical(binary.op)) {
      if (left.is(Type::Boolean) && right.is(Type::Boolean)) return booleanType;
      if (areNumbers && !isLazy(binary.op)) reject(binary.position, "bitwise operations are not part of Joos");
    } else if (binary.op == Operator::Equal || binary.op == Operator::NotEqual) {
      if (isCastable(left, right)) return booleanType;
    } else if (areNumbers) {
      return isComparison(binary.op) ? booleanType : intType;
    }
    reject(binary.position, "'{}' does not apply to {} and {}", binary.name, spell(left), spell(right));
  }

  const Program& program_;
  const Class& class_;
  const TypeScope& scope_;
  Expression& this_;  ///< Stands for every implicit `this`.

  const Member* member_ = nullptr;       ///< The method or field being checked.
  const Field* initialising_ = nullptr;  ///< The same, if it is a field.
  const Variable* declaring_ = nullptr;  ///< The local whose initialiser is being checked.
  // No local hides another, so one table serves all the open scopes.
  std::unordered_map<std::string_view, const Variable*> locals_;
  std::vector<std::string_view> declared_;
};

}  // namespace

void checkTypes(const Program& program, CompilationUnit& unit, const TypeScope& scope) {
  const Class& type = *unit.declaration;
  if (type.superclass && !findDefaultConstructor(*type.superclass))
    reject(type.constructors.front().name.position, "superclass '{}' has no constructor without parameters to call",
           type.superclass->canonicalName);
  TypeChecker checker(program, unit, scope);
  for (const Field& field : type.fields) checker.checkField(field);
  for (const Method& constructor : type.constructors) checker.checkMethod(constructor);
  for (const Method& method : type.methods) checker.checkMethod(method);
}

}  // namespace joos
