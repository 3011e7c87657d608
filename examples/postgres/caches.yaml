caches:
  # The application guards its own transactions. Rows and query results share a cache.
  - name: products
    ttl: 10m
    levels:
      - {kind: partitioned}

  # The nodes read and write the database, through the application's SourceService.
  - name: notes
    ttl: 10m
    source: 127.0.0.1:9000
    levels:
      - {kind: partitioned}
