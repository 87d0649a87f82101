package java.lang;

/** A marker, which every array has. */
public interface Cloneable {}
