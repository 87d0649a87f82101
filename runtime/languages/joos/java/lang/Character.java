package java.lang;

public final class Character {
  public char value;

  public Character() {}
  public Character(char initial) { value = initial; }

  public boolean equals(Object other) { return other instanceof Character && ((Character) other).value == value; }
  public int hashCode() { return value; }
  public String toString() { return "" + value; }
}
