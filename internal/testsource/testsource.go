// Package testsource serves a SourceService over a map, for tests that need a
// source and nothing of it but to work.
package testsource

import (
	"context"
	"net"
	"sync"
	"testing"

	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// Start returns the address of an empty source, which stops when the test ends.
func Start(tb testing.TB) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	server := grpc.NewServer()
	pb.RegisterSourceServiceServer(server, &source{})
	go func() { _ = server.Serve(listener) }() // it ends with Stop
	tb.Cleanup(server.Stop)
	return listener.Addr().String()
}

type source struct {
	pb.UnimplementedSourceServiceServer
	rows sync.Map
}

func (s *source) Load(_ context.Context, req *pb.LoadRequest) (*pb.LoadResponse, error) {
	row, found := s.rows.Load(req.Key)
	value, _ := row.([]byte)
	return &pb.LoadResponse{Found: found, Value: value}, nil
}

func (s *source) Store(_ context.Context, req *pb.StoreRequest) (*pb.StoreResponse, error) {
	s.rows.Store(req.Key, req.Value)
	return &pb.StoreResponse{}, nil
}

func (s *source) Delete(_ context.Context, req *pb.DeleteRequest) (*pb.DeleteResponse, error) {
	s.rows.Delete(req.Key)
	return &pb.DeleteResponse{}, nil
}
