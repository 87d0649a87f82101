#include "command_line.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "passes/schedule.h"
#include "targets/registry.h"

namespace irc {
namespace {

constexpr int badUsage = 2;

template <class Value>
CLI::Option* addChoice(CLI::App& app, const std::string& name, Value& value, const std::string& description,
                       const std::vector<std::pair<std::string, Value>>& choices) {
  std::string spellings;
  for (const auto& choice : choices) spellings += (spellings.empty() ? "" : "|") + choice.first;
  const auto choose = [=, &value](const std::string& given) {
    const auto found = std::ranges::find(choices, given, &std::pair<std::string, Value>::first);
    if (found == choices.end()) throw CLI::ValidationError(name, fmt::format("'{}' is none of {}", given, spellings));
    value = found->second;
  };
  return app.add_option_function<std::string>(name, choose, description)->type_name(spellings)->take_last();
}

void addList(CLI::App& app, const std::string& name, std::vector<std::string>& list, const std::string& item,
             const std::string& description, char delimiter = '\0') {
  app.add_option(name, list, description)->type_name(item)->allow_extra_args(false)->delimiter(delimiter);
}

void addActions(CLI::App& app, Command& command) {
  std::vector<CLI::Option*> actions = {addChoice(app, "--emit", command.action, "What to write; assembly by default",
                                                 {{"asm", Action::Assembly},
                                                  {"obj", Action::Object},
                                                  {"exe", Action::Executable},
                                                  {"tir", Action::Tir},
                                                  {"dot", Action::Dot},
                                                  {"html", Action::Html}})};
  const auto addAction = [&](const std::string& name, Action action, const std::string& description) {
    CLI::Option* option = app.add_flag_callback(name, [&command, action] { command.action = action; }, description);
    for (CLI::Option* other : actions) option->excludes(other);
    actions.push_back(option);
  };
  addAction("-S", Action::Assembly, "The same as --emit=asm");
  addAction("-c", Action::Object, "The same as --emit=obj");
  addAction("--run", Action::Run, "Compile in this process and run main, with the arguments after --");
  addAction("--interpret", Action::Interpret, "Run main by the reference interpreter");
  addAction("--list-passes", Action::ListPasses, "List the passes");
}

void addOptions(CLI::App& app, Command& command) {
  CompileOptions& compile = command.compile;
  app.add_option("files", command.inputs,
                 ".tir files, or - for standard input; with --emit=exe also objects and archives")
      ->type_name("");
  app.add_option("-o", command.output, "Where to write")->type_name("FILE");
  addChoice(app, "-O", compile.level, "Lowest latency; SSA clean-up and coalescing; everything (the default)",
            {{"0", 0U}, {"1", 1U}, {"2", 2U}});
  std::string targets;
  std::string marches = "The default is baseline for files, and native for --run";
  for (const TargetEntry& target : allTargets()) {
    (targets += targets.empty() ? "" : "|") += target.name;
    marches += fmt::format("\n{}: {}", target.name, target.marches);
  }
  app.add_option("--target", command.read.target, "The default is the module's own, else the host's")
      ->type_name(targets);
  app.add_option("--march", compile.march, marches)->type_name("NAME");
  addChoice(app, "--syntax", compile.syntax, "For x86 assembly",
            {{"att", Syntax::Att}, {"intel", Syntax::Intel}, {"nasm", Syntax::Nasm}});
  addChoice(app, "--dialect", command.read.dialect, "Whether classic files count _ARG temps from zero or from one",
            {{"auto", Dialect::Detect}, {"zero", Dialect::FromZero}, {"one", Dialect::FromOne}});
  app.add_option("-j", compile.threads, "Threads; the output is the same for any number")->check(CLI::Range(1, 256));
  app.add_flag("-w", command.hidesWarnings, "Print no warnings");
  app.add_flag("-g", compile.lineTables, "Write line tables; with --run, always register with GDB");
  app.add_flag("--perf-map", compile.perfMap, "With --run, name the functions for perf in /tmp/perf-PID.map");
  app.add_flag("--pie", compile.isForExecutable, "Make code for an executable, and not for a shared library");
  app.add_flag("!--no-pic", compile.isPositionIndependent, "Make code for an executable at a fixed address");

  addList(app, "-l", command.link.libraries, "NAME", "Link or load a library");
  addList(app, "-L", command.link.libraryPaths, "FOLDER", "Look for libraries there");
  app.add_flag("--static", command.link.isStatic, "Link statically; also written -static");
  app.add_flag("--via-assembly", command.link.viaAssembly, "Make an executable through the system's assembler");

  addList(app, "--passes", compile.passes, "A,B", "Run these in place of the optimiser", ',');
  addList(app, "--print-after", compile.printAfter, "PASS|all", "Print each function after a pass, to standard error",
          ',');
  app.add_flag("--verify-each", compile.verifyEach, "Verify after each pass, and check each register allocation");
  app.add_flag("!--no-memory-checks", command.checksMemory, "With --interpret, let a program break the memory model");
  app.add_flag("--time-passes", compile.timePasses, "Print where the time went, to standard error");
}

void addPictureOptions(CLI::App& app, PictureOptions& picture) {
  addList(app, "--function", picture.functions, "NAME", "Show only these functions in a picture");
  const auto chooseGraphs = [&picture](const std::vector<std::string>& names) {
    picture.controlFlow = picture.tiles = picture.interference = false;
    for (const std::string& name : names) {
      if (name != "cfg" && name != "tiles" && name != "interference")
        throw CLI::ValidationError("--graph", fmt::format("'{}' is none of cfg|tiles|interference", name));
      (name == "cfg" ? picture.controlFlow : name == "tiles" ? picture.tiles : picture.interference) = true;
    }
  };
  app.add_option_function<std::vector<std::string>>("--graph", chooseGraphs, "What --emit=dot draws; all by default")
      ->type_name("cfg,tiles,interference")
      ->allow_extra_args(false)
      ->delimiter(',');
}

void check(Command& command, bool hasProgramArguments) {
  if (command.action == Action::ListPasses) return;
  const bool runs = command.action == Action::Run || command.action == Action::Interpret;
  if (!runs && hasProgramArguments)
    command.inputs.insert(command.inputs.end(), command.programArguments.begin(), command.programArguments.end());
  if (command.action == Action::Executable) {
    const auto isText = [](const std::string& path) {
      return !path.ends_with(".o") && !path.ends_with(".a") && !path.ends_with(".so");
    };
    const auto objects = std::stable_partition(command.inputs.begin(), command.inputs.end(), isText);
    command.link.objects.assign(objects, command.inputs.end());
    command.inputs.erase(objects, command.inputs.end());
  }
  if (command.inputs.empty()) fail(Position::None, "no input file");
  if (runs && !command.output.empty()) fail(Position::None, "-o has no meaning when the program is run");
  if (!command.picture.functions.empty() && command.action != Action::Dot && command.action != Action::Html)
    fail(Position::None, "--function needs --emit=dot or --emit=html");

  // Without --target it is the module that names the target, so an architecture of any target may yet be right.
  const std::string& target = command.read.target;
  const std::string& march = command.compile.march;
  const TargetEntry& entry = targetNamed(target.empty() ? hostTarget() : target);
  const auto hasMarch = [&](const TargetEntry& each) { return each.hasMarch(march); };
  if (!march.empty() && (!target.empty() || std::ranges::none_of(allTargets(), hasMarch))) checkMarch(entry, march);
  requestedSchedule(command.compile);
  for (const std::string& name : command.compile.printAfter)
    if (name != "all") passNamed(name);
}

}  // namespace

std::variant<Command, int> parseCommandLine(int argc, char** argv) {
  Command command;
  CLI::App app("Compiles, links and runs .tir files.", "irc");
  app.set_version_flag("--version", "irc " IRC_VERSION);
  addActions(app, command);
  addOptions(app, command);
  addPictureOptions(app, command.picture);

  std::vector<std::string> arguments(argv + 1, argv + argc);
  const auto separator = std::ranges::find(arguments, "--");
  const bool hasSeparator = separator != arguments.end();
  if (hasSeparator) command.programArguments.assign(separator + 1, arguments.end());
  arguments.erase(separator, arguments.end());
  std::ranges::replace(arguments, std::string("-static"), "--static");
  std::ranges::reverse(arguments);

  std::string problem;
  try {
    app.parse(arguments);
    command.hasLevel = app.count("-O") != 0;
    command.read.threads = command.compile.threads;
    check(command, hasSeparator);
    return command;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    problem = error.what();
  } catch (const InputError& error) {
    problem = error.message;
  }
  fmt::print(stderr, "irc: error: {}\nRun 'irc --help' for the options.\n", problem);
  return badUsage;
}

}  // namespace irc
