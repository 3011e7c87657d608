version: v2
clean: true
inputs:
  - directory: ../../proto
    paths:
      - ../../proto/freshline/v1
    exclude_paths:
      - ../../proto/freshline/v1/session.proto
      - ../../proto/freshline/v1/source.proto
plugins:
  - local: node_modules/.bin/protoc-gen-es
    out: src/gen
    opt:
      - target=ts
      - import_extension=js
