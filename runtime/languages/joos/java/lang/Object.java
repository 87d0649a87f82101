package java.lang;

/** The root of the hierarchy. Joos has no reflection, so the fixed results here are those of the course's API. */
public class Object {
  public Object() {}

  public boolean equals(Object other) { return other == this; }
  public int hashCode() { return 42; }
  public String toString() { return "Some random object"; }
  public final Class getClass() { return null; }
  protected Object clone() { return this; }
}
