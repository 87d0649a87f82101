package java.lang;

/** The compiler builds literals and concatenations itself, and for that knows the field "chars". */
public final class String {
  public char[] chars;

  public String() { chars = "".chars; }
  public String(String original) { chars = original.chars; }
  public String(char[] source) { chars = String.slice(source, 0, source.length); }
  protected String(char[] source, int begin, int end) { chars = String.slice(source, begin, end); }

  protected static char[] slice(char[] source, int begin, int end) {
    char[] copy = new char[end - begin];
    for (int i = 0; i < copy.length; i = i + 1) copy[i] = source[begin + i];
    return copy;
  }

  public static String valueOf(boolean value) {
    if (value) return "true";
    return "false";
  }

  public static String valueOf(byte value) { return "" + value; }
  public static String valueOf(short value) { return "" + value; }
  public static String valueOf(char value) { return "" + value; }
  public static String valueOf(int value) { return "" + value; }
  public static String valueOf(String value) {
    if (value == null) return "null";
    return value;
  }

  public static String valueOf(Object value) {
    if (value == null) return "null";
    return value.toString();
  }

  public int length() { return chars.length; }
  public char charAt(int index) { return chars[index]; }
  public char[] toCharArray() { return String.slice(chars, 0, chars.length); }
  public String toString() { return this; }

  public String concat(String tail) {
    if (tail.length() == 0) return this;
    return this + tail;
  }

  /** A range that is not within the string gives the empty string, as in the course's API. */
  public String substring(int begin, int end) {
    if (begin == 0 && end == chars.length) return this;
    if (begin < 0 || end > chars.length || begin >= end) return "";
    return new String(chars, begin, end);
  }

  public String trim() {
    int begin = 0;
    int end = chars.length;
    while (begin < end && chars[begin] <= ' ') begin = begin + 1;
    while (begin < end && chars[end - 1] <= ' ') end = end - 1;
    return substring(begin, end);
  }

  public int indexOf(String part) {
    char[] wanted = part.chars;
    for (int start = 0; start <= chars.length - wanted.length; start = start + 1) {
      int matched = 0;
      while (matched < wanted.length && chars[start + matched] == wanted[matched]) matched = matched + 1;
      if (matched == wanted.length) return start;
    }
    return -1;
  }

  public boolean equals(Object other) {
    return other == this || (other instanceof String && java.util.Arrays.equals(chars, ((String) other).chars));
  }

  public int compareTo(Object other) { return compareTo((String) other); }

  public int compareTo(String other) {
    char[] theirs = other.chars;
    for (int i = 0; i < chars.length && i < theirs.length; i = i + 1)
      if (chars[i] != theirs[i]) return chars[i] - theirs[i];
    return chars.length - theirs.length;
  }

  public int hashCode() {
    char[] mine = chars;
    int hash = 0;
    for (int i = 0; i < mine.length; i = i + 1) hash = hash * 31 + mine[i];
    return hash;
  }
}
