package io.freshline.hibernate;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** Turns Hibernate's names into cache names and tags. Distinct names stay distinct, and the results never change. */
final class Names {
  private static final Pattern UNSAFE = Pattern.compile("[^A-Za-z0-9._$#-]");
  private static final int MAX_PLAIN = 140;
  private static final String DIGEST_MARK = "--";

  private Names() {}

  static String regionCache(String qualifiedRegion) {
    return "hibernate." + safe(qualifiedRegion);
  }

  /** All query regions share a cache, because a writer cannot know which ones other processes use. */
  static String queryCache(String prefix) {
    return prefix == null || prefix.isEmpty() ? "hibernate-queries" : "hibernate-queries." + safe(prefix);
  }

  static String tableTag(String table) {
    return "table:" + safe(table);
  }

  static String regionTag(String region) {
    return "region:" + safe(region);
  }

  static String digest(String text) {
    try {
      var sha256 = MessageDigest.getInstance("SHA-256");
      return HexFormat.of().formatHex(sha256.digest(text.getBytes(StandardCharsets.UTF_8)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java platform has SHA-256", e);
    }
  }

  private static String safe(String name) {
    String plain = UNSAFE.matcher(name).replaceAll("_");
    if (plain.equals(name) && name.length() <= MAX_PLAIN && !name.contains(DIGEST_MARK)) {
      return name;
    }
    return plain.substring(0, Math.min(plain.length(), MAX_PLAIN)) + DIGEST_MARK + digest(name).substring(0, 32);
  }
}
