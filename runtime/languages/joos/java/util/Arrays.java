package java.util;

public class Arrays {
  public Arrays() {}

  public static boolean equals(boolean[] left, boolean[] right) {
    if (left == null || right == null || left.length != right.length) return left == right;
    int same = 0;
    while (same < left.length && left[same] == right[same]) same = same + 1;
    return same == left.length;
  }

  public static boolean equals(char[] left, char[] right) {
    if (left == null || right == null || left.length != right.length) return left == right;
    int same = 0;
    while (same < left.length && left[same] == right[same]) same = same + 1;
    return same == left.length;
  }
}
