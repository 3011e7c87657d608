package main

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// notes is the second style: a SourceService. It has no caching code, because the
// nodes call it and guard each write themselves.
type notes struct {
	pb.UnimplementedSourceServiceServer
	db *sql.DB
}

func (n notes) Load(ctx context.Context, req *pb.LoadRequest) (*pb.LoadResponse, error) {
	var body []byte
	err := n.db.QueryRowContext(ctx, "SELECT body FROM notes WHERE key = $1", req.Key).Scan(&body)
	if errors.Is(err, sql.ErrNoRows) {
		return &pb.LoadResponse{}, nil
	}
	return &pb.LoadResponse{Found: true, Value: body}, statusOf(err)
}

func (n notes) Store(ctx context.Context, req *pb.StoreRequest) (*pb.StoreResponse, error) {
	// An empty value arrives as nil, which the driver sends as NULL.
	_, err := n.db.ExecContext(ctx, `INSERT INTO notes VALUES ($1, coalesce($2, ''::bytea))
		ON CONFLICT (key) DO UPDATE SET body = excluded.body`, req.Key, req.Value)
	return &pb.StoreResponse{}, statusOf(err)
}

func (n notes) Delete(ctx context.Context, req *pb.DeleteRequest) (*pb.DeleteResponse, error) {
	_, err := n.db.ExecContext(ctx, "DELETE FROM notes WHERE key = $1", req.Key)
	return &pb.DeleteResponse{}, statusOf(err)
}

// statusOf tells the node whether a failed write may yet commit. Only after
// INVALID_ARGUMENT and its like does the node cache the key again at once.
func statusOf(err error) error {
	switch {
	case err == nil:
		return nil
	case refusedData(err):
		return status.Error(codes.InvalidArgument, err.Error())
	default:
		return status.Error(codes.Unavailable, err.Error())
	}
}

// refusedData reports whether PostgreSQL rejected a statement for its data: a bad
// value (class 22), a violated constraint (23) or a passed limit (54).
func refusedData(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && (strings.HasPrefix(e.Code, "22") || strings.HasPrefix(e.Code, "23") || strings.HasPrefix(e.Code, "54"))
}
