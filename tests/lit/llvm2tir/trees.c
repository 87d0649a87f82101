// RUN: irc-cc -O2 --emit-tir %s -o - | FileCheck %s

// Variables are temps with their own names, and an expression is one tree.
// CHECK-LABEL: (FUNC sum (PARAMS (items ptr) (count i32)) (RESULTS i32)
// CHECK:       (CJUMP (LT.i32 (TEMP i) (TEMP count))
// CHECK:       (MOVE (TEMP total) (ADD.i32 (TEMP total) (MEM.i32 (ADD (TEMP items) (MUL.i64 (SEXT.i64 (TEMP i)) (CONST 4) :nsw) :base) :alias int) :nsw))
int sum(const int* items, int count) {
  int total = 0;
  for (int i = 0; i < count; i++) total = total + items[i];
  return total;
}

// A load does not pass a call, nor a read of a variable its assignment.
// CHECK-LABEL: (FUNC order
// CHECK:       (MOVE (TEMP [[OLD:[^ ]+]]) (TEMP n))
// CHECK-NEXT:  (MOVE (TEMP n) (ADD.i32 (TEMP n) (CONST.i32 1) :nsw))
// CHECK-NEXT:  (MOVE (TEMP [[LOADED:[^ ]+]]) (MEM.i32 (TEMP p) :alias int))
// CHECK-NEXT:  (RETURN {{.*}}(TEMP [[OLD]]){{.*}}(TEMP [[LOADED]]) (CALL.i32 (NAME sum)
int order(int* p, int n) { return n++ ^ (*p + sum(p, 1)); }

// Conditions are branches, with no truth values between them.
// CHECK-LABEL: (FUNC both
// CHECK-NOT:   i1
// CHECK:       (CJUMP (TEMP a) land.rhs while.end)
// CHECK:       (CJUMP (MEM.i8 (TEMP a)) while.end while.body)
char* both(char* a) {
  while (a && !*a) a++;
  return a;
}
