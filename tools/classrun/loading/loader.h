// Loading and linking. All that the entry can reach is loaded before anything runs, so a refusal comes before any
// output.
#pragma once

#include <functional>
#include <map>

#include "loading/program.h"

namespace classrun {

struct ClassBytes {
  std::string path;
  std::string bytes;
};

/// Where a program's parts come from.
struct Sources {
  /// Refuses a class that is not there.
  std::function<ClassBytes(const std::string& name)> findClass;
  /// Gives null if the library has no method of a name such as `java.lang.Math.sqrt(D)D`.
  std::function<const Native*(const std::string& name)> findNative;
};

/// Fills a program. Each function throws a `Refusal` if it cannot do as asked.
class Loader {
 public:
  Loader(Program& program, Sources sources) : program_(program), sources_(std::move(sources)) {}

  /// Loads a class's `main`, with all that it can reach.
  void loadProgram(const std::string& mainClass);

  // For the decoder.
  const Method& method(const MemberReference& reference);
  /// A method of the library, with its receiver as the first parameter.
  const Method& instanceMethod(const MemberReference& reference);
  const Field& field(const MemberReference& reference);
  const Field& stringConstant(const std::string& text);
  const std::string& referenceType(std::string descriptor);
  /// Whether code of the class `user` can run before the initialisation of `used` has begun, or after it has failed.
  bool mayNeedInitialising(const Class& used, const Class& user);

 private:
  Class& load(const std::string& name, unsigned depth = 0);
  void linkAncestors(Class& loaded, unsigned depth);
  void prepareInitialisation(const Class& used);
  const Method& methodOf(const Class& owner, const Member& declaration);
  const Method& libraryMethod(const MemberReference& reference, const std::string& descriptor);
  Field& addField(Field field);

  Program& program_;
  Sources sources_;
  std::map<std::string, Class*> classes_;
  std::map<const Member*, const Method*> methods_;
  std::map<std::string, const Method*> libraryMethods_;
  std::map<std::string, const Field*> fields_;   ///< By name and descriptor.
  std::map<std::string, const Field*> strings_;  ///< By text.
  std::vector<bool> isPrepared_;                 ///< For each class.
};

/// With dots for the slashes.
std::string javaName(std::string_view name);
/// What a handler for a class catches. It is nothing if such handlers are not supported.
Exceptions exceptionsCaughtAs(std::string_view className);

}  // namespace classrun
