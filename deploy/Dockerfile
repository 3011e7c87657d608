# From the repository's root: docker build -f deploy/Dockerfile -t freshline:dev .
FROM golang:1.26 AS source
WORKDIR /src
ENV CGO_ENABLED=0
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN mkdir -p /out/data /out/tmp

FROM source AS build-etcd
RUN go build -trimpath -o /out/etcd go.etcd.io/etcd/server/v3

FROM source AS build
RUN go build -trimpath -o /out/freshline ./cmd/freshline

# For compose.yaml: the version of etcd that go.mod names and the tests use.
FROM scratch AS etcd
COPY --from=build-etcd /out/etcd /etcd
COPY --from=source --chown=65532:65532 /out/data /data
USER 65532:65532
ENTRYPOINT ["/etcd"]

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/freshline /src/LICENSE /
COPY --from=source --chown=65532:65532 /out/data /data
COPY --from=source --chown=65532:65532 /out/tmp /tmp
USER 65532:65532
ENV FRESHLINE_LISTEN=:7420 FRESHLINE_HTTP=:7421 FRESHLINE_DATA_DIR=/data
EXPOSE 7420 7421
ENTRYPOINT ["/freshline"]
CMD ["serve"]
