package java.lang;

public final class Boolean {
  /** Java has no such field, but the course's API has. */
  public static byte MAX_VALUE = (byte) 127;
  public boolean value;

  public Boolean() {}
  public Boolean(boolean initial) { value = initial; }

  public boolean equals(Object other) { return other instanceof Boolean && ((Boolean) other).value == value; }
  public int hashCode() {
    if (value) return 1231;
    return 1237;
  }
  public String toString() { return "" + value; }
}
