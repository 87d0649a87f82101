; Intrinsics at the edges where the library's function of the same name means something else.
; RUN: llvm2tir %s -o %t.tir
; RUN: %run-everywhere %t.tir | FileCheck --match-full-lines %s
; RUN: llvm2tir <(echo 'target triple = "i686-linux-gnu"'; echo 'target datalayout = "e-p:32:32"'; cat %s) -o %t.i386.tir
; RUN: %run-on i386 %t.i386.tir | FileCheck --match-full-lines %s

@four = private constant [13 x i8] c"%g %g %g %g\0A\00"
@two = private constant [13 x i8] c"%.17g %.17g\0A\00"
@integers = private constant [11 x i8] c"%lld %lld\0A\00"
declare i32 @printf(ptr, ...)

; It takes bits, which no convention changes.
define void @extremes(i64 %x, i64 %y) noinline {
  %a = bitcast i64 %x to double
  %b = bitcast i64 %y to double
  %minnum = call double @llvm.minnum.f64(double %a, double %b)
  %maxnum = call double @llvm.maxnum.f64(double %a, double %b)
  %minimum = call double @llvm.minimum.f64(double %a, double %b)
  %maximum = call double @llvm.maximum.f64(double %a, double %b)
  call i32 (ptr, ...) @printf(ptr @four, double %minnum, double %maxnum, double %minimum, double %maximum)
  ret void
}

define void @powers(double %x, i32 %n) noinline {
  %single = fptrunc double %x to float
  %narrow = call float @llvm.powi.f32.i32(float %single, i32 %n)
  %widened = fpext float %narrow to double
  %wide = call double @llvm.powi.f64.i32(double %x, i32 %n)
  call i32 (ptr, ...) @printf(ptr @two, double %widened, double %wide)
  ret void
}

define i32 @main() {
  ; A signalling NaN and 1, both ways round; a quiet one; the zeros, both ways round; -1 and 1.
  ; CHECK-COUNT-3: 1 1 {{-?nan -?nan}}
  ; CHECK-COUNT-2: -0 0 -0 0
  ; CHECK-NEXT: -1 1 -1 1
  call void @extremes(i64 u0x7FF4000000000000, i64 u0x3FF0000000000000)
  call void @extremes(i64 u0x3FF0000000000000, i64 u0x7FF4000000000000)
  call void @extremes(i64 u0x3FF0000000000000, i64 u0x7FF8000000000000)
  call void @extremes(i64 0, i64 u0x8000000000000000)
  call void @extremes(i64 u0x8000000000000000, i64 0)
  call void @extremes(i64 u0x3FF0000000000000, i64 u0xBFF0000000000000)

  ; No float holds the first exponent, and the second has no opposite.
  ; CHECK-NEXT: -1 -1
  ; CHECK-NEXT: 1 1
  ; CHECK-NEXT: 1 1
  ; CHECK-NEXT: -0.03125 -0.03125
  ; CHECK-NEXT: 59049 59049
  call void @powers(double -1.0, i32 16777217)
  call void @powers(double -1.0, i32 -2147483648)
  call void @powers(double 0x7FF8000000000000, i32 0)
  call void @powers(double -2.0, i32 -5)
  call void @powers(double 3.0, i32 10)
  ; CHECK-NEXT: -0.03125 59049
  %inverse = call double @llvm.powi.f64.i32(double -2.0, i32 -5)
  %tenth = call double @llvm.powi.f64.i32(double 3.0, i32 10)
  call i32 (ptr, ...) @printf(ptr @two, double %inverse, double %tenth)

  ; CHECK-NEXT: inf 0
  %huge = call double @llvm.ldexp.f64.i64(double 1.0, i64 4294967297)
  %tiny = call double @llvm.ldexp.f64.i64(double 1.0, i64 -4294967295)
  call i32 (ptr, ...) @printf(ptr @two, double %huge, double %tiny)

  ; CHECK-NEXT: -10000000001 10000000000
  %rounded = call i64 @llvm.lround.i64.f64(double -10000000000.5)
  %even = call i64 @llvm.lrint.i64.f64(double 10000000000.5)
  call i32 (ptr, ...) @printf(ptr @integers, i64 %rounded, i64 %even)

  ; CHECK-NEXT: 9222246136947933184 -9223372036854775808
  %quiet = call double @llvm.canonicalize.f64(double 0x7FF4000000000000)
  %bits = bitcast double %quiet to i64
  %least = call i64 @llvm.sshl.sat.i64(i64 -3, i64 62)
  call i32 (ptr, ...) @printf(ptr @integers, i64 %bits, i64 %least)

  ; CHECK-NEXT: -1 -4611686018427387904
  %most = call i64 @llvm.ushl.sat.i64(i64 4, i64 62)
  %fits = call i64 @llvm.ushl.sat.i64(i64 3, i64 62)
  call i32 (ptr, ...) @printf(ptr @integers, i64 %most, i64 %fits)
  ret i32 0
}
