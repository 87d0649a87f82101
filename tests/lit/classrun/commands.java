// The command line, the refusals, and the ways in which a program ends. One run of javac serves them all.
// RUN: rm -rf %t; mkdir %t; cd %t; javac -J-XX:TieredStopAtLevel=1 -encoding UTF-8 -d classes %s
// RUN: every() { for mode in interpret method trace; do classrun --mode=$mode -cp none:classes "$@" 2>&1; echo "status $?"; done; }
package demo;

// RUN: LC_ALL=C.UTF-8 every demo.Echo --stats 'é 𝄞' 3 | FileCheck %s --check-prefix=ECHO
// ECHO-COUNT-3: --stats|é 𝄞|3|ü𝄞|status 3
// RUN: LC_ALL=C classrun -cp classes demo/Echo 0 | FileCheck %s --check-prefix=ASCII
// ASCII: 0|??|
class Echo {
  public static void main(String[] words) {
    for (String word : words) {
      System.out.print(word);
      System.out.print('|');
    }
    System.out.print("ü\ud834");
    System.out.print("\udd1e|");
    System.exit(Integer.parseInt(words[words.length - 1]));
  }
}

// RUN: classrun -cp classes --stats demo.Hot 2>&1 | FileCheck %s --check-prefix=METHOD
// METHOD:      7502500
// METHOD:      copies saved: {{[1-9][0-9]+}}
// METHOD-NEXT: copies made: 0{{$}}
// RUN: classrun -cp classes --stats --mode trace demo.Hot 2>&1 | FileCheck %s --check-prefix=TRACE
// TRACE:      7502500
// TRACE:      trees: 1{{$}}
// TRACE-NEXT: traces: 2{{$}}
// TRACE-NEXT: exits: 1{{$}}
// TRACE-NEXT: exits taken: 201{{$}}
// RUN: classrun -cp classes --emit=tir demo.Hot | irc --emit=tir - | FileCheck %s --check-prefix=TIR
// TIR: (MOVE (TEMP local2_i32) (ADD.i32 (TEMP local2_i32) (CONST.i32 1)))
// RUN: classrun -cp classes --emit=tir --mode=trace demo.Hot | irc --emit=tir - | FileCheck %s --check-prefix=TREE
// TREE:      (FUNC "demo.Hot.main([Ljava/lang/String;)V@4" (PARAMS (frame ptr)) (RESULTS i32)
// TREE-NOT:  CALL
// TREE:      (GUARD {{.*}} exit0)
// TREE-NOT:  CALL
// TREE:      (LABEL exit0)
// TREE-NEXT: (MOVE (MEM.i32 (ADD.ptr (TEMP frame) (CONST 8))) (TEMP slot1))
// TREE-NEXT: (MOVE (MEM.i32 (ADD.ptr (TEMP frame) (CONST 16))) (TEMP slot2))
// TREE-NEXT: (RETURN (CONST.i32 0))
class Hot {
  static int weigh(int i) {
    if (i % 2 == 0) return 1001;
    return i - 500;
  }

  public static void main(String[] words) {
    int sum = 0;
    for (int i = 0; i < 5000; i++) sum += weigh(i);
    System.out.println(sum);
  }
}

// RUN: every demo.Fails | tr '\n\t' '  ' | FileCheck %s --check-prefix=FAILS
// FAILS-COUNT-3: before Exception in thread "main" java.lang.ArrayIndexOutOfBoundsException: Index 900 out of bounds for length 900 at demo.Fails.main(commands.java:[[# @LINE + 5]]) status 1
class Fails {
  public static void main(String[] words) {
    System.out.println("before");
    int[] values = new int[900];
    for (int i = 0;; i++) values[i] = i;
  }
}

// RUN: (every demo.Endless; every demo.Endless loop) | tr '\n' ' ' | FileCheck %s --check-prefix=ENDLESS
// ENDLESS-COUNT-6: Exception in thread "main" java.lang.StackOverflowError status 1
class Endless {
  static int plain(int n) { return plain(n + 1) + 1; }

  static void looping() {
    for (int i = 0; i < 3; i++)
      if (i == 2) looping();
  }

  public static void main(String[] words) {
    if (words.length == 0) plain(0);
    looping();
  }
}

// RUN: for name in Objects Joins Asks Catches Takes Casts Nothing; do classrun -cp classes demo.$name 2>&1; echo "status $?"; done \
// RUN:   | FileCheck %s --check-prefix=REFUSED --implicit-check-not=started --implicit-check-not='status 0'
// REFUSED: classes/demo/Objects.class: error: in demo.Objects.make()V at offset 0: objects are not supported (new)
class Objects {
  static void make() { new Object(); }

  public static void main(String[] words) {
    System.out.println("started");
    if (words.length > 5) make();
  }
}

// REFUSED: in demo.Joins.main([Ljava/lang/String;)V at offset 5: string concatenation and lambdas are not supported (invokedynamic)
class Joins { public static void main(String[] words) { System.out.println("n" + words.length); } }

// REFUSED: at offset 3: the library method java.lang.String.length()I is not supported
class Asks { public static void main(String[] words) { words[0].length(); } }

// REFUSED: at offset 7: handlers for java.lang.ClassCastException are not supported
class Catches { public static void main(String[] words) { try { words[0] = null; } catch (ClassCastException e) {} } }

// REFUSED: at offset 1: objects of the class java.util.List are not supported
class Takes {
  static void take(java.util.List<String> list) {}

  public static void main(String[] words) { take(null); }
}

// REFUSED: at offset 3: casts that need a test of the type are not supported (checkcast)
class Casts { public static void main(String[] words) { Object any = words; int[] numbers = (int[]) any; } }

// REFUSED: Nothing.class: error: there is no method demo.Nothing.main([Ljava/lang/String;)V
class Nothing {}

// RUN: for words in '' '--mode=fast A' '-O7 A' -cp '--emit=asm A' '--mode=interpret --emit=tir A' '-x A'; do \
// RUN:   classrun $words 2>&1; echo "status $?"; done | FileCheck %s --check-prefix=USAGE
// USAGE: unknown mode 'fast'; the modes are method, trace and interpret
// USAGE-COUNT-6: status 2

// A class that is never used takes no memory, and one that is too large to initialise early still works.
// RUN: for mode in interpret method trace; do python3 -c "import os, sys; print(os.wait4(os.spawnvp(os.P_NOWAIT, 'classrun', sys.argv[1:]), 0)[2].ru_maxrss < 300000)" classrun --mode=$mode -cp classes demo.Lazy; done | tr '\n' ' ' | FileCheck %s --check-prefix=LAZY
// LAZY-COUNT-3: 1000000 True
class Lazy {
  static class Unused { static byte[] table = new byte[500000000]; }
  static class Used { static final int[] table = new int[1000000]; }

  public static void main(String[] words) {
    System.out.println(words.length > 0 ? Unused.table.length : Used.table.length);
  }
}
