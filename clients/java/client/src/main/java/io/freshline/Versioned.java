package io.freshline;

/**
 * A row's value with its version in the source.
 *
 * @param value the value
 * @param version higher for a later state of the row
 */
public record Versioned(byte[] value, long version) {}
