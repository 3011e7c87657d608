package io.freshline;

import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * A cached value with its details.
 *
 * @param key the key
 * @param value the value; the caller owns the array
 * @param ttl the time left, or empty if the entry does not expire
 * @param version the source's version, if the entry has one
 * @param revision the cache's revision, new at every change
 * @param level the level that answered, counted from 1
 */
public record Entry(String key, byte[] value, Optional<Duration> ttl, OptionalLong version, long revision, int level) {}
