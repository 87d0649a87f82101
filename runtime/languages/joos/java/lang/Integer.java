package java.lang;

public final class Integer extends Number {
  public static int MAX_VALUE = 2147483647;
  public int value;

  public Integer() {}
  public Integer(int initial) { value = initial; }
  public Integer(String digits) { value = Integer.parseInt(digits); }

  /** Reads an optional sign and as many digits as follow it. Joos has no exceptions, so other text ends the number. */
  public static int parseInt(String text) {
    char[] chars = text.chars;
    int sign = 1;
    int next = 0;
    if (chars.length > 0 && (chars[0] == '-' || chars[0] == '+')) {
      if (chars[0] == '-') sign = -1;
      next = 1;
    }
    int magnitude = 0;
    for (; next < chars.length && chars[next] >= '0' && chars[next] <= '9'; next = next + 1)
      magnitude = magnitude * 10 + (chars[next] - '0');
    return sign * magnitude;
  }

  public int intValue() { return value; }
  public boolean equals(Object other) { return other instanceof Integer && ((Integer) other).value == value; }
  public int hashCode() { return value; }
  public String toString() { return "" + value; }
}
