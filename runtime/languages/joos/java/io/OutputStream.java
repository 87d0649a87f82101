package java.io;

/** Standard output. Each character is written as its low byte. */
public class OutputStream {
  public OutputStream() {}

  protected static native int nativeWrite(int value);
  protected static native int nativeFlush(int unused);

  public void write(int value) { OutputStream.nativeWrite(value); }
  public void write(char value) { write((int) value); }
  public void flush() { OutputStream.nativeFlush(0); }
}
