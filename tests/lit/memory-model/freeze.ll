; RUN: irc-cc -O2 %s -o %t && %t
; The sum breaks its promise. Both tests must still see one value.
@input = global i32 2147483647
@seen = global i32 0
define i32 @main() {
  %x = load volatile i32, ptr @input
  %m = and i32 %x, 2147483647
  %a = add nsw i32 %m, 5
  %f = freeze i32 %a
  store volatile i32 %f, ptr @seen
  %negative = icmp slt i32 %f, 0
  %again = load volatile i32, ptr @seen
  %negative2 = icmp slt i32 %again, 0
  %differ = xor i1 %negative, %negative2
  %r = zext i1 %differ to i32
  ret i32 %r
}
