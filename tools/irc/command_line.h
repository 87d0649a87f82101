// What the command line asks for.
#pragma once

#include <variant>

#include "irc/pictures.h"

namespace irc {

enum class Action { Assembly, Object, Executable, Tir, Dot, Html, Run, Interpret, ListPasses };

struct Command {
  Action action = Action::Assembly;
  std::vector<std::string> inputs;
  std::string output;
  std::vector<std::string> programArguments;
  bool hasLevel = false;
  bool hidesWarnings = false;
  bool checksMemory = true;
  ReadOptions read;
  CompileOptions compile;
  LinkOptions link;
  PictureOptions picture;
};

/// Gives the exit status instead if there is nothing more to do: after help, or on bad usage.
std::variant<Command, int> parseCommandLine(int argc, char** argv);

}  // namespace irc
