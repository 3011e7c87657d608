package io.freshline;

import io.freshline.v1.WriteTarget;

/** Something that a database write changes. A {@link Cache} makes them, and they can be compared. */
public final class Target {
  final WriteTarget message;

  Target(WriteTarget.Builder message) {
    this.message = message.build();
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Target target && message.equals(target.message);
  }

  @Override
  public int hashCode() {
    return message.hashCode();
  }
}
