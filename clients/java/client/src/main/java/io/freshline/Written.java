package io.freshline;

import io.freshline.v1.WriteEntry;

/** A value that a write has committed, from {@link Cache#written}. */
public final class Written {
  final WriteEntry message;

  Written(WriteEntry message) {
    this.message = message;
  }
}
