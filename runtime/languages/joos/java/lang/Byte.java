package java.lang;

public final class Byte {
  public static byte MAX_VALUE = (byte) 127;
  public byte value;

  public Byte() {}
  public Byte(byte initial) { value = initial; }

  public boolean equals(Object other) { return other instanceof Byte && ((Byte) other).value == value; }
  public int hashCode() { return value; }
  public String toString() { return "" + value; }
}
