; RUN: irc-cc -O2 %s -o %t && %t
; The base of the store is %to, though the only symbol in its address is @text.
@text = global [16 x i8] zeroinitializer
@out = global [16 x i8] zeroinitializer
define i8 @mirror(ptr %to, ptr %p) noinline {
  store i8 0, ptr getelementptr (i8, ptr @out, i64 12)
  %a = ptrtoint ptr %p to i64
  %n = xor i64 %a, -1
  %i = add i64 %n, ptrtoint (ptr getelementptr (i8, ptr @text, i64 16) to i64)
  %q = getelementptr inbounds i8, ptr %to, i64 %i
  store i8 9, ptr %q
  %r = load i8, ptr getelementptr (i8, ptr @out, i64 12)
  ret i8 %r
}
define i32 @main() {
  %r = call i8 @mirror(ptr @out, ptr getelementptr (i8, ptr @text, i64 3))
  %c = icmp ne i8 %r, 9
  %s = zext i1 %c to i32
  ret i32 %s
}
