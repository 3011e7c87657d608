package io.freshline.hibernate;

import java.io.Serializable;

/** The stored form of the columns of a query's result. {@link ColumnTypes} makes and reads it. */
record Columns(String[] names, String[] types, int[] indexes) implements Serializable {}
