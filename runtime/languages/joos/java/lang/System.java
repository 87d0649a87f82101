package java.lang;

public class System {
  public static java.io.PrintStream out = new java.io.PrintStream();

  public System() {}

  /** Only a hint in Java too. The collector runs when it needs to. */
  public static void gc() {}
}
