version: v2
inputs:
  - directory: ../../proto
    paths:
      - ../../proto/freshline/v1
    exclude_paths:
      - ../../proto/freshline/v1/session.proto
plugins:
  - protoc_builtin: java
    protoc_path: .tools/protoc
    out: client/src/generated/java
  - local: .tools/protoc-gen-grpc-java
    out: client/src/generated/java
    opt: "@generated=omit"
