version: v2
modules:
  - path: proto
lint:
  use:
    - STANDARD
    - COMMENTS
  ignore_only:
    # A node's session carries the same messages as a client's.
    RPC_REQUEST_RESPONSE_UNIQUE:
      - proto/freshline/peer/v1/peer.proto
      - proto/freshline/v1/session.proto
    RPC_REQUEST_STANDARD_NAME:
      - proto/freshline/peer/v1/peer.proto
    RPC_RESPONSE_STANDARD_NAME:
      - proto/freshline/peer/v1/peer.proto
breaking:
  use:
    - FILE
