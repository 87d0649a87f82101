package java.lang;

/** Only the result type of Object.getClass. */
public class Class {
  public Class() {}
}
