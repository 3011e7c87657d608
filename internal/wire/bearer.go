package wire

import (
	"context"
	"strings"

	"google.golang.org/grpc"
)

// Bearer sends with each call the token that current returns, unless that is
// empty. It does so without TLS too, which a mesh may be adding.
func Bearer(current func() string) grpc.DialOption {
	return grpc.WithPerRPCCredentials(bearer(current))
}

// Sendable reports whether a token fits in a header: printable ASCII without spaces.
func Sendable(token string) bool {
	return !strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' })
}

type bearer func() string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	header := map[string]string{}
	if token := b(); token != "" {
		header["authorization"] = "Bearer " + token
	}
	return header, nil
}

func (bearer) RequireTransportSecurity() bool { return false }
