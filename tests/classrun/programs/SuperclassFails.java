// A class stays usable when its superclass fails after initialising it, but what it inherits does not.
public class SuperclassFails {
  static int zero;

  static class Base {
    static int x = 5;
    static int get() { return 6; }
    static {
      for (int i = 0; i < 300; i++) Early.sum += Early.read();
      x = 1 / zero;
    }
  }
  static class Early extends Base {
    static int sum = 1;
    static int read() { return x; }
    static int call() { return get(); }
    static void write() { x = 2; }
  }
  static class Late extends Base { static int y = 1; }

  public static void main(String[] arguments) {
    for (int i = 0; i < 600; i++) {
      try {
        switch (i % 6) {
          case 0: System.out.print(Base.x); break;
          case 1: System.out.print(Early.read()); break;
          case 2: System.out.print(Early.call()); break;
          case 3: Early.write(); break;
          case 4: System.out.print(Late.y); break;
          default: System.out.println(Early.sum);
        }
      } catch (ExceptionInInitializerError e) {
        System.out.print("first ");
      } catch (NoClassDefFoundError e) {
        System.out.print("again ");
      }
    }
  }
}
