package java.lang;

public final class Short extends Number {
  public short value;

  public Short() {}
  public Short(short initial) { value = initial; }

  public int intValue() { return value; }
  public boolean equals(Object other) { return other instanceof Short && ((Short) other).value == value; }
  public int hashCode() { return value; }
  public String toString() { return "" + value; }
}
