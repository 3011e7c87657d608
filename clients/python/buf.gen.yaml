version: v2
inputs:
  - directory: ../../proto
    paths: [../../proto/freshline/v1]
    exclude_paths: [../../proto/freshline/v1/session.proto]
plugins:
  - protoc_builtin: python
    protoc_path: [.venv/bin/python, -m, grpc_tools.protoc]
    out: src
  - protoc_builtin: pyi
    protoc_path: [.venv/bin/python, -m, grpc_tools.protoc]
    out: src
