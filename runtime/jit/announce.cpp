#include "runtime/jit/announce.h"

#include <fcntl.h>
#include <link.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "ir/once.h"
#include "runtime/jit/process_lock.h"

// The debugger finds these two by name. It stops in the function, and then reads the descriptor. They are weak since a
// program may hold another JIT too.
extern "C" {
struct jit_descriptor {
  uint32_t version;
  uint32_t action;
  irc::DebuggerEntry::Link* relevant;
  irc::DebuggerEntry::Link* first;
};
[[gnu::weak]] jit_descriptor __jit_debug_descriptor = {1, 0, nullptr, nullptr};
[[gnu::weak, gnu::noinline]] void __jit_debug_register_code() { asm volatile("" ::: "memory"); }
}

namespace irc {
namespace {

enum Action : uint32_t { noAction, registerCode, unregisterCode };

void notifyDebugger(Action action, DebuggerEntry::Link& link) {
  __jit_debug_descriptor.action = action;
  __jit_debug_descriptor.relevant = &link;
  __jit_debug_register_code();
  __jit_debug_descriptor.action = noAction;
  __jit_debug_descriptor.relevant = nullptr;
}

bool isSwitchedOn(const char* variable) {
  const char* const value = secure_getenv(variable);
  return value && *value != '\0' && std::string_view(value) != "0";
}

/// A debugger takes an object's sections to be where their headers say, and relocates its tables by that.
void placeSections(std::string& object, const SectionAddresses& addresses) {
  auto& file = *reinterpret_cast<ElfW(Ehdr)*>(object.data());
  const std::span headers(reinterpret_cast<ElfW(Shdr)*>(object.data() + file.e_shoff), file.e_shnum);
  const char* const names = object.data() + headers[file.e_shstrndx].sh_offset;
  for (ElfW(Shdr) & header : headers)
    for (unsigned i = 0; i < sectionCount; ++i)
      if (infoOf(static_cast<SectionId>(i)).name == names + header.sh_name)
        header.sh_addr = reinterpret_cast<uintptr_t>(addresses[i]);
}

}  // namespace

bool isDebuggerListening() {
  const bool isRequested = once([] { return isSwitchedOn("IRC_GDB"); });
  // Looking for the debugger's breakpoint is free, and also finds a debugger that attaches later.
  constexpr uint8_t breakpoint = 0xCC;
  return isRequested || *reinterpret_cast<const volatile uint8_t*>(__jit_debug_register_code) == breakpoint;
}

DebuggerEntry::DebuggerEntry(const Unit& unit, const Image& image, const SectionAddresses& addresses)
    : object_(writeObject(unit, image)), link_{.object = object_.data(), .size = object_.size()} {
  placeSections(object_, addresses);
  const ProcessLock lock;
  link_.next = __jit_debug_descriptor.first;
  if (link_.next) link_.next->previous = &link_;
  __jit_debug_descriptor.first = &link_;
  notifyDebugger(registerCode, link_);
}

DebuggerEntry::~DebuggerEntry() {
  const ProcessLock lock;
  (link_.previous ? link_.previous->next : __jit_debug_descriptor.first) = link_.next;
  if (link_.next) link_.next->previous = link_.previous;
  notifyDebugger(unregisterCode, link_);
}

bool isPerfMapRequested() {
  return once([] { return isSwitchedOn("IRC_PERF_MAP"); });
}

void addToPerfMap(const Unit& unit, const Image& image, const SectionAddresses& addresses) {
  std::string lines;
  for (const Function& function : unit.functions) {
    const Image::Placement& place = image.symbols[function.symbol];
    std::string name(unit.nameOf(function.symbol));
    std::ranges::replace_if(name, [](unsigned char byte) { return byte < ' '; }, '?');
    lines +=
        fmt::format("{:x} {:x} {}\n", reinterpret_cast<uintptr_t>(addresses[indexOf(place.section)]) + place.offset,
                    place.size, name);
  }

  // Anyone may have put something of this name in /tmp. One write keeps the lines of several threads apart.
  const std::string path = fmt::format("/tmp/perf-{}.map", getpid());
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0600);
  if (file < 0) fail(Position::None, "cannot write '{}': {}", path, std::strerror(errno));
  struct stat status{};
  const bool isOwn = fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_uid == geteuid();
  const bool isWritten = isOwn && write(file, lines.data(), lines.size()) == static_cast<ssize_t>(lines.size());
  close(file);
  if (!isWritten) fail(Position::None, "cannot write '{}'{}", path, isOwn ? "" : ", which is not this user's file");
}

}  // namespace irc
