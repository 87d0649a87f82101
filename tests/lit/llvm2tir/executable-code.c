// Code for an executable reaches its own exported data directly. With -fPIC, or from irc -c, it suits a shared library.
// RUN: irc-cc -O2 -S %s -o - | FileCheck %s --check-prefixes=CHECK,DIRECT
// RUN: irc-cc -O2 -fPIC -fPIE -S %s -o - | FileCheck %s --check-prefixes=CHECK,DIRECT
// RUN: irc-cc -O2 -fPIC -S %s -o - | FileCheck %s --check-prefixes=CHECK,SHARED
// RUN: irc-cc --emit-tir %s -o %t.tir && irc %t.tir | FileCheck %s --check-prefixes=CHECK,SHARED
// RUN: irc --pie %t.tir | FileCheck %s --check-prefixes=CHECK,DIRECT
// RUN: irc-cc -O2 -shared %s -o %t.so
// RUN: irc-cc -O2 -c %s -o %t.o && irc-cc %t.o -o %t && %t
// RUN: for target in i386 aarch64; do irc-cc --target=$target -O2 %s -o %t.$target || exit 1; done
extern char** environ;
int counter;

// DIRECT-DAG: counter(%rip)
// SHARED-DAG: counter@GOTPCREL(%rip)
// CHECK-DAG: environ@GOTPCREL(%rip)
int main(void) { return counter++ + !environ; }
