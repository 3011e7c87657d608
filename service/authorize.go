package service

import (
	"cmp"
	"context"
	"crypto/tls"
	"net/http"
	"path"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/tap"

	"github.com/freshline-cache/freshline/internal/auth"
)

type callerKey struct{}

// caller returns who has made a call that identify has let through, and is not public.
func (n *Node) caller(ctx context.Context) *auth.Caller {
	if anyone := n.security.gate.Anyone(); anyone != nil {
		return anyone
	}
	return ctx.Value(callerKey{}).(*auth.Caller)
}

// identify runs when a call's headers arrive, so a stranger's request is never
// read, and takes no place from others. Nor is a client's request to the peer
// service, which admission does not bound.
func (n *Node) identify(ctx context.Context, info *tap.Info) (context.Context, error) {
	if n.security.gate.Anyone() != nil || auth.Public(info.FullMethodName) {
		return ctx, nil
	}
	var (
		token string
		conn  *tls.ConnectionState
	)
	if headers := info.Header["authorization"]; len(headers) > 0 {
		token = bearerToken(headers[0])
	}
	if p, ok := peer.FromContext(ctx); ok {
		if info, ok := p.AuthInfo.(credentials.TLSInfo); ok {
			conn = &info.State
		}
	}
	caller, err := n.security.gate.Identify(token, conn)
	if err == nil {
		err = caller.Method(info.FullMethodName)
	}
	return context.WithValue(ctx, callerKey{}, caller), toStatus(err)
}

func bearerToken(header string) string {
	if scheme, token, _ := strings.Cut(header, " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}

func (n *Node) authorizeUnary(ctx context.Context, req any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	if n.security.gate.Anyone() != nil || auth.Public(info.FullMethod) {
		return handler(ctx, req)
	}
	caller := n.caller(ctx)
	if err := cmp.Or(caller.Err(), caller.Call(info.FullMethod, req)); err != nil {
		return nil, err
	}
	resp, err := handler(ctx, req)
	if err == nil {
		caller.Redact(resp)
	}
	return resp, err
}

func (n *Node) authorizeStream(srv any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	if n.security.gate.Anyone() != nil || auth.Public(info.FullMethod) {
		return handler(srv, stream)
	}
	caller := n.caller(stream.Context())
	if info.IsClientStream {
		if err := caller.Call(info.FullMethod, nil); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	defer caller.OnRevoke(cancel)()
	err := handler(srv, &authorizedStream{ServerStream: stream, ctx: ctx, caller: caller, info: info})
	return cmp.Or(caller.Err(), err)
}

// authorizedStream checks the request of a server stream, and carries nothing
// either way once its caller has been revoked.
type authorizedStream struct {
	grpc.ServerStream
	ctx    context.Context
	caller *auth.Caller
	info   *grpc.StreamServerInfo
}

func (s *authorizedStream) Context() context.Context { return s.ctx }

func (s *authorizedStream) RecvMsg(m any) error {
	if err := cmp.Or(s.ServerStream.RecvMsg(m), s.caller.Err()); err != nil || s.info.IsClientStream {
		return err
	}
	return s.caller.Call(s.info.FullMethod, m)
}

func (s *authorizedStream) SendMsg(m any) error {
	if err := s.caller.Err(); err != nil {
		return err
	}
	return s.ServerStream.SendMsg(m)
}

// Protect returns a handler that admits the callers that the node's own HTTP port
// does: anybody to /healthz and /readyz, admins of all caches to /debug/,
// monitors to /, /status.json and /metrics, and readers of all caches to all but
// /debug/. The token is a bearer token or, for a browser, the password of basic
// authentication.
func (n *Node) Protect(next http.Handler) http.Handler { return n.protect(next, challenge) }

func challenge(w http.ResponseWriter, _ *http.Request, err error) {
	w.Header().Add("WWW-Authenticate", `Basic realm="freshline"`)
	w.Header().Add("WWW-Authenticate", `Bearer realm="freshline"`)
	http.Error(w, err.Error(), http.StatusUnauthorized)
}

// protect is Protect, with what answers a caller whom the node does not know.
func (n *Node) protect(next http.Handler, refuse func(http.ResponseWriter, *http.Request, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/healthz" || r.URL.Path == "/readyz" {
			next.ServeHTTP(w, r)
			return
		}
		_, password, _ := r.BasicAuth()
		caller, err := n.security.gate.Identify(cmp.Or(password, bearerToken(r.Header.Get("Authorization"))), r.TLS)
		if err != nil {
			refuse(w, r, err)
			return
		}
		if err := authorizePage(caller, r.URL.Path); err != nil {
			http.Error(w, err.Error(), http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func authorizePage(caller *auth.Caller, page string) error {
	switch {
	case page == "/" || page == "/status.json" || page == "/metrics":
		return caller.Monitor()
	case strings.HasPrefix(page, "/debug/") || strings.HasPrefix(path.Clean(page), "/debug/"):
		return caller.NeedOnAll(auth.Admin, "this page")
	}
	return caller.NeedOnAll(auth.Read, "this page")
}
