package java.io;

public class PrintStream extends OutputStream {
  public PrintStream() {}

  public void print(String text) {
    char[] chars = String.valueOf(text).chars;
    for (int i = 0; i < chars.length; i = i + 1) write(chars[i]);
  }

  public void print(boolean value) { print(String.valueOf(value)); }
  public void print(byte value) { print(String.valueOf(value)); }
  public void print(short value) { print(String.valueOf(value)); }
  public void print(char value) { print(String.valueOf(value)); }
  public void print(int value) { print(String.valueOf(value)); }
  public void print(Object value) { print(String.valueOf(value)); }

  public void println(String text) {
    print(text);
    write('\n');
  }

  public void println() { println(""); }
  public void println(boolean value) { println(String.valueOf(value)); }
  public void println(byte value) { println(String.valueOf(value)); }
  public void println(short value) { println(String.valueOf(value)); }
  public void println(char value) { println(String.valueOf(value)); }
  public void println(int value) { println(String.valueOf(value)); }
  public void println(Object value) { println(String.valueOf(value)); }
}
