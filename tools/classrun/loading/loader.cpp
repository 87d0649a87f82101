#include "loading/loader.h"

#include <algorithm>

#include "loading/decoder.h"
#include "loading/verifier.h"

namespace classrun {
namespace {

constexpr unsigned maxHierarchyDepth = 1000;

bool isOfPlatform(std::string_view name) {
  return name.starts_with("java/") || name.starts_with("javax/") || name.starts_with("jdk/") || name.starts_with('[');
}

/// Refuses the classes whose objects cannot exist here.
ValueType valueTypeOf(std::string_view descriptor) {
  if (descriptor == "V") return {};
  if (descriptor.size() == 1) return descriptor == "J" || descriptor == "F" || descriptor == "D" ? descriptor : "I";
  const std::string_view element = descriptor.substr(descriptor.find_first_not_of('['));
  if (element.size() == 1 || element == stringType || descriptor == streamType || descriptor == objectType)
    return descriptor;
  const std::string_view name = element.substr(1, element.size() - 2);
  if (element == descriptor && exceptionsCaughtAs(name) != 0) return throwableType;
  refuse("{} of the class {} are not supported", element == descriptor ? "objects" : "arrays", javaName(name));
}

/// The types point into the descriptor.
void setSignature(Method& method, std::string_view descriptor) {
  for (const std::string_view part : splitMethodDescriptor(descriptor)) method.parameters.push_back(valueTypeOf(part));
  method.result = method.parameters.back();
  method.parameters.pop_back();
}

const Member* find(const std::vector<Member>& members, std::string_view name, std::string_view descriptor) {
  const auto found = std::ranges::find_if(
      members, [&](const Member& member) { return member.name == name && member.descriptor == descriptor; });
  return found == members.end() ? nullptr : &*found;
}

bool isInterface(const Class& type) { return (type.file.access & Interface) != 0; }

bool hasDefaultMethod(const Class& type) {
  return std::ranges::any_of(type.file.methods,
                             [](const Member& each) { return !(each.access & (Static | Abstract)); });
}

/// Whether initialising `type` begins with `above`, which may be itself.
bool initialises(const Class& type, const Class& above) {
  if (&type == &above) return true;
  return !isInterface(type) && !isInterface(above) && std::ranges::count(type.ancestors, &above) != 0;
}

}  // namespace

void Loader::loadProgram(const std::string& mainClass) {
  if (!isClassName(mainClass)) refuse("'{}' is not the name of a class", mainClass);
  const Class& type = load(mainClass);
  program_.mainClass = &type;
  try {
    program_.main = &method({mainClass, "main", "([Ljava/lang/String;)V"});
    prepareInitialisation(type);
  } catch (const Refusal& refusal) {
    throw Refusal{refusal.message, type.file.path};
  }
  // Decoding adds the methods that it meets.
  for (size_t next = 0; next < program_.methods.size(); ++next) {
    Method& method = program_.methods[next];
    decode(method, *this);
    verify(method);
    method.firstSite = program_.siteCount;
    program_.siteCount += static_cast<uint32_t>(method.code.size());
  }
}

Class& Loader::load(const std::string& name, unsigned depth) {
  if (const auto known = classes_.find(name); known != classes_.end()) {
    if (known->second->ancestors.empty())
      throw Refusal{fmt::format("{} is its own ancestor", javaName(name)), known->second->file.path};
    return *known->second;
  }
  const ClassBytes found = sources_.findClass(name);
  ClassFile file = readClassFile(found.path, found.bytes);
  if (file.name != name)
    throw Refusal{fmt::format("the file holds the class {}, and not {}", javaName(file.name), javaName(name)),
                  file.path};
  if (depth > maxHierarchyDepth)
    throw Refusal{fmt::format("the hierarchy is more than {} deep", maxHierarchyDepth), file.path};
  Class& loaded = program_.classes.emplace_back(Class{std::move(file), static_cast<uint32_t>(program_.classes.size())});
  classes_[name] = &loaded;
  isPrepared_.push_back(false);
  linkAncestors(loaded, depth);
  return loaded;
}

void Loader::linkAncestors(Class& loaded, unsigned depth) {
  std::vector<std::string> parents = loaded.file.interfaces;
  parents.push_back(loaded.file.superclass);
  std::vector<const Class*> ancestors{&loaded};
  for (const std::string& name : parents) {
    if (isOfPlatform(name)) continue;
    const Class& parent = load(name, depth + 1);
    if (isInterface(parent) == (&name == &parents.back()))
      throw Refusal{fmt::format("{} is {} interface", javaName(name), isInterface(parent) ? "an" : "no"),
                    loaded.file.path};
    if (parent.ancestors.size() > maxHierarchyDepth)
      throw Refusal{fmt::format("the class has more than {} ancestors", maxHierarchyDepth), loaded.file.path};
    for (const Class* above : parent.ancestors)
      if (std::ranges::count(ancestors, above) == 0) ancestors.push_back(above);
  }
  loaded.ancestors = std::move(ancestors);
}

/// As section 5.5 of the specification has it, a class comes after its superclass and then after those of its
/// interfaces that have default methods, each after its own.
void Loader::prepareInitialisation(const Class& used) {
  if (isPrepared_[used.index]) return;
  isPrepared_[used.index] = true;
  Class& type = program_.classes[used.index];
  std::vector<const Class*> seen;
  const std::function<void(const std::string&)> visit = [&](const std::string& name) {
    if (isOfPlatform(name) || std::ranges::count(seen, classes_.at(name)) != 0) return;
    const Class& above = *seen.emplace_back(classes_.at(name));
    if (isInterface(above)) std::ranges::for_each(above.file.interfaces, visit);
    if (isInterface(above) && !hasDefaultMethod(above)) return;
    prepareInitialisation(above);
    if (above.state) type.prerequisites.push_back(&above);
  };
  if (!isInterface(type)) {
    visit(type.file.superclass);
    std::ranges::for_each(type.file.interfaces, visit);
  }
  if (const Member* initialiser = find(type.file.methods, "<clinit>", "()V"))
    type.initialiser = &methodOf(type, *initialiser);
  if (type.initialiser || !type.prerequisites.empty())
    type.state = &addField({javaName(type.file.name) + ".<state>", "I"});
}

bool Loader::mayNeedInitialising(const Class& used, const Class& user) {
  prepareInitialisation(used);
  // A superclass is no exception: its initialiser may have initialised `user` and failed afterwards. If that of the
  // main class or of one above it fails, nothing runs any more.
  return used.state && &user != &used && !initialises(*program_.mainClass, used);
}

const Method& Loader::methodOf(const Class& owner, const Member& declaration) {
  const Method*& known = methods_[&declaration];
  if (known) return *known;
  Method method{fmt::format("{}.{}{}", javaName(owner.file.name), declaration.name, declaration.descriptor)};
  if (!(declaration.access & Static)) refuse("{} is not static", method.name);
  if (!declaration.code) refuse("native methods are not supported ({})", method.name);
  setSignature(method, declaration.descriptor);
  method.owner = &owner;
  method.declaration = &declaration;
  method.index = static_cast<uint32_t>(program_.methods.size());
  return *(known = &program_.methods.emplace_back(std::move(method)));
}

const Method& Loader::method(const MemberReference& reference) {
  if (isOfPlatform(reference.owner)) return libraryMethod(reference, std::string(reference.descriptor));
  const Class& type = load(std::string(reference.owner));
  for (const Class* owner : type.ancestors)
    if (const Member* declaration = find(owner->file.methods, reference.name, reference.descriptor))
      if (initialises(type, *owner) && !reference.name.starts_with('<')) return methodOf(*owner, *declaration);
  refuse("there is no method {}.{}{}", javaName(reference.owner), reference.name, reference.descriptor);
}

const Method& Loader::instanceMethod(const MemberReference& reference) {
  splitMethodDescriptor(reference.descriptor);
  if (!isOfPlatform(reference.owner))
    refuse("instance methods are not supported ({}.{})", javaName(reference.owner), reference.name);
  return libraryMethod(reference, fmt::format("(L{};{}", reference.owner, reference.descriptor.substr(1)));
}

const Method& Loader::libraryMethod(const MemberReference& reference, const std::string& descriptor) {
  const std::string name = fmt::format("{}.{}", javaName(reference.owner), reference.name);
  const Method*& known = libraryMethods_[name + descriptor];
  if (known) return *known;
  const Native* native = sources_.findNative(name + descriptor);
  if (!native) refuse("the library method {}{} is not supported", name, reference.descriptor);
  Method& method = program_.libraryMethods.emplace_back(Method{.name = name + descriptor, .native = native});
  setSignature(method, std::string_view(method.name).substr(name.size()));
  return *(known = &method);
}

Field& Loader::addField(Field field) {
  field.slot = static_cast<uint32_t>(program_.fields.size());
  return program_.fields.emplace_back(std::move(field));
}

const Field& Loader::field(const MemberReference& reference) {
  const auto once = [&](std::string_view owner, const auto& make) -> const Field& {
    const std::string name = fmt::format("{}.{}", javaName(owner), reference.name);
    const Field*& known = fields_[fmt::format("{};{}", name, reference.descriptor)];
    if (!known) known = &addField(make(name));
    return *known;
  };
  if (isOfPlatform(reference.owner)) {
    if (reference.owner != "java/lang/System" || reference.descriptor != streamType ||
        (reference.name != "out" && reference.name != "err"))
      refuse("the library field {}.{} is not supported", javaName(reference.owner), reference.name);
    // A stream is its file descriptor.
    return once(reference.owner, [&](const std::string& name) {
      return Field{.name = name, .type = streamType, .isFinal = true, .bits = reference.name == "out" ? 1U : 2U};
    });
  }
  for (const Class* owner : load(std::string(reference.owner)).ancestors) {
    const ClassFile& file = owner->file;
    const Member* declaration = find(file.fields, reference.name, reference.descriptor);
    if (!declaration) continue;
    prepareInitialisation(*owner);
    return once(file.name, [&](const std::string& name) {
      if (!(declaration->access & Static)) refuse("{} is not static", name);
      Field field{name, valueTypeOf(declaration->descriptor), 0, owner, (declaration->access & Final) != 0};
      if (declaration->constantValue == 0) return field;
      const Constant& value = file.constant(declaration->constantValue);
      field.bits = value.bits;
      if (value.tag == Tag::String) field.text = &file.text(value.first);
      return field;
    });
  }
  refuse("there is no field {}.{} of the type {}", javaName(reference.owner), reference.name, reference.descriptor);
}

const Field& Loader::stringConstant(const std::string& text) {
  const Field*& known = strings_[text];
  if (!known) known = &addField({.name = "strings", .type = stringType, .isFinal = true, .text = &text});
  return *known;
}

const std::string& Loader::referenceType(std::string descriptor) {
  checkFieldDescriptor(descriptor);
  valueTypeOf(descriptor);
  return program_.referenceTypes.emplace_back(std::move(descriptor));
}

std::string javaName(std::string_view name) {
  std::string dotted(name);
  std::ranges::replace(dotted, '/', '.');
  return dotted;
}

Exceptions exceptionsCaughtAs(std::string_view className) {
  constexpr std::pair<std::string_view, Exceptions> classes[] = {
      {"java/lang/ArithmeticException", Arithmetic},
      {"java/lang/ArrayIndexOutOfBoundsException", IndexOutOfBounds},
      {"java/lang/IndexOutOfBoundsException", IndexOutOfBounds},
      {"java/lang/NullPointerException", NullPointer},
      {"java/lang/NegativeArraySizeException", NegativeSize},
      {"java/lang/NumberFormatException", NumberFormat},
      {"java/lang/IllegalArgumentException", NumberFormat},
      {"java/lang/RuntimeException", RuntimeExceptions},
      {"java/lang/Exception", RuntimeExceptions},
      {"java/lang/OutOfMemoryError", OutOfMemory},
      {"java/lang/VirtualMachineError", OutOfMemory},
      {"java/lang/ExceptionInInitializerError", InitialiserFailed},
      {"java/lang/NoClassDefFoundError", NoClassDefinition},
      {"java/lang/LinkageError", LinkageErrors},
      {"java/lang/Error", Errors},
      {"java/lang/Throwable", AnyException},
  };
  for (const auto& [name, exceptions] : classes)
    if (name == className) return exceptions;
  return {};
}

void refuseAt(const Method& method, size_t offset, const Refusal& refusal) {
  if (!refusal.file.empty()) throw refusal;
  throw Refusal{fmt::format("in {} at offset {}: {}", method.name, offset, refusal.message), method.owner->file.path};
}

}  // namespace classrun
