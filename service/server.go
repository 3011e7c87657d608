package service

import (
	"context"
	"log/slog"
	"runtime/debug"
	"strings"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
)

// streamWorkers goroutines are kept for calls, which saves growing a stack for each.
const streamWorkers = 256

func (n *Node) serveGRPC() {
	logger := logging.LoggerFunc(func(ctx context.Context, level logging.Level, msg string, fields ...any) {
		n.log.Log(ctx, slog.Level(level), msg, fields...)
	})
	logOptions := []logging.Option{logging.WithLogOnEvents(logging.FinishCall), logging.WithLevels(logLevel)}
	recoverOption := recovery.WithRecoveryHandler(n.recovered)
	n.grpc = grpc.NewServer(append(n.admission(),
		n.security.grpcCredentials(),
		grpc.InTapHandle(n.identify),
		grpc.WaitForHandlers(true),
		grpc.NumStreamWorkers(streamWorkers),
		// Outermost first.
		grpc.ChainUnaryInterceptor(
			n.whenLogged(logging.UnaryServerInterceptor(logger, logOptions...)),
			unaryStatus,
			n.telemetry.Unary,
			recovery.UnaryServerInterceptor(recoverOption),
			n.authorizeUnary,
		),
		grpc.ChainStreamInterceptor(
			logging.StreamServerInterceptor(logger, logOptions...),
			streamStatus,
			n.telemetry.Stream,
			recovery.StreamServerInterceptor(recoverOption),
			n.authorizeStream,
		),
	)...)
	n.health = health.NewServer()
	pb.RegisterCacheServiceServer(admitting{n}, cacheService{node: n})
	pb.RegisterKeyValueServiceServer(admitting{n}, keyValueService{node: n})
	pb.RegisterLockServiceServer(admitting{n}, lockService{node: n})
	pb.RegisterAdminServiceServer(admitting{n}, adminService{node: n})
	pb.RegisterSessionServiceServer(admitting{n}, sessionService{node: n})
	peerpb.RegisterPeerServiceServer(admitting{n}, peerService{node: n})
	healthpb.RegisterHealthServer(admitting{n}, n.health)
	reflection.Register(n.grpc)
	n.reportHealth()
	n.workers.Go(func() {
		if err := n.grpc.Serve(n.listener); err != nil && n.ctx.Err() == nil && !n.stopping.Load() {
			n.log.Error("the gRPC listener failed", "error", err)
		}
	})
}

// whenLogged confines an interceptor to the administrative calls, unless debug
// logging is on. Gathering a log record's fields costs more than a cache hit.
func (n *Node) whenLogged(log grpc.UnaryServerInterceptor) grpc.UnaryServerInterceptor {
	return func(ctx context.Context, req any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
		if strings.HasPrefix(info.FullMethod, "/freshline.v1.AdminService/") || n.log.Enabled(ctx, slog.LevelDebug) {
			return log(ctx, req, info, handler)
		}
		return handler(ctx, req)
	}
}

// logLevel keeps callers' mistakes and passing faults out of the ordinary log.
func logLevel(code codes.Code) logging.Level {
	if code == codes.Internal || code == codes.DataLoss {
		return logging.LevelError
	}
	return logging.LevelDebug
}

func (n *Node) recovered(cause any) error {
	n.log.Error("a call panicked", "panic", cause, "stack", string(debug.Stack()))
	return fault.New(fault.Internal, "node %q hit a bug; its log has the details", n.cfg.Name)
}

// toStatus is the one place where errors become status codes.
func toStatus(err error) error {
	if err == nil {
		return nil
	}
	return fault.From(err).GRPCStatus().Err()
}

func unaryStatus(ctx context.Context, req any, _ *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	resp, err := handler(ctx, req)
	return resp, toStatus(err)
}

func streamStatus(srv any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	return toStatus(handler(srv, stream))
}
