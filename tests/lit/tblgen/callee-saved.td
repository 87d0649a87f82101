// What a callee saves is found for each class, and a target may have more than 64 registers.
// RUN: irc-tblgen --tables -I %root %s | FileCheck %s
include "tablegen/target.td"

foreach n = 0...63 in def R#n : Register<Integer, n>;
foreach n = 0...2 in def V#n : Register<Float, n>;
def GPR : RegisterClass<[R0, R63], 8, [i64]>;
def Doubles : RegisterClass<[V0, V1, V2], 8, [f64]>;
def Vectors : RegisterClass<[V0, V1, V2], 16>;

// CHECK{LITERAL}: C_saved[] = {{R63}, {V1, V2}, {V2}};
def C : Convention<""> { let calleeSaved = [Saved<GPR, [R63]>, Saved<Doubles, [V1]>, Saved<Vectors, [V2]>]; }
