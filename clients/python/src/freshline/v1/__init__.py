"""The generated messages of the freshline.v1 gRPC package."""
