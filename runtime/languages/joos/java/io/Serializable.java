package java.io;

/** A marker, which every array has. */
public interface Serializable {}
