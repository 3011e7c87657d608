package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/redis/rueidis"
	"google.golang.org/grpc"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// oneConnection is rueidis's PipelineMultiplex for a single connection.
const oneConnection = -1

func (b *bench) remote(callers int, method func(client, string, []byte) error) (outcome, error) {
	s, keys, value := &setup{bench: b}, keysOf(keyCount), make([]byte, valueSize)
	defer s.close()
	node, redis := s.node(), s.redis()
	sdk, plain := s.sdk(node, freshline.Options{}), s.rueidis(redis, rueidis.ClientOption{DisableCache: true})
	s.fill(sdk, keys, value)
	s.fill(plain, keys, value)
	peer := func(name string, c client) contender { return plainly(name, []*server{redis}, keys, value, c, method) }
	contenders := []contender{
		plainly("freshline", []*server{node}, keys, value, sdk, method),
		peer("rueidis", plain),
		peer("rueidis, one connection", s.rueidis(redis, rueidis.ClientOption{DisableCache: true, PipelineMultiplex: oneConnection})),
		peer("rueidis, flush delay", s.rueidis(redis, rueidis.ClientOption{DisableCache: true, PipelineMultiplex: oneConnection, MaxFlushDelay: 20 * time.Microsecond})),
		peer("go-redis", s.goRedis(redis)),
	}
	return s.raced(callers, contenders...)
}

func (s *setup) raced(callers int, contenders ...contender) (outcome, error) {
	if s.err != nil {
		return outcome{}, s.err
	}
	results, err := s.race(callers, contenders...)
	if err != nil {
		return outcome{}, err
	}
	return byThroughput(results), nil
}

func (b *bench) nearGet() (outcome, error) {
	s, keys, value := &setup{bench: b}, keysOf(keyCount), make([]byte, valueSize)
	defer s.close()
	const nearBytes = 128 << 20 // rueidis's default
	node, redis := s.node(), s.redis()
	sdk := s.sdk(node, freshline.Options{NearCacheBytes: nearBytes})
	peers := []rueidisClient{s.rueidis(redis, rueidis.ClientOption{}), s.rueidis(redis, rueidis.ClientOption{PipelineMultiplex: oneConnection})}
	s.fill(sdk, keys, value)
	s.fill(peers[0], keys, value)
	ours := func() func(string) error {
		buffer := make([]byte, 0, valueSize)
		return func(key string) error {
			got, _, err := sdk.GetInto(context.Background(), key, buffer)
			return checked(got, value, err)
		}
	}
	theirs := func(c rueidisClient) func() func(string) error {
		return func() func(string) error {
			return func(key string) error {
				got, err := c.DoCache(context.Background(), c.B().Get().Key(key).Cache(), time.Hour).AsBytes()
				return checked(got, value, err)
			}
		}
	}
	o, err := s.raced(callers,
		overKeys("freshline", []*server{node}, keys, ours),
		overKeys("rueidis", []*server{redis}, keys, theirs(peers[0])),
		overKeys("rueidis, one connection", []*server{redis}, keys, theirs(peers[1])))
	if err != nil {
		return o, err
	}
	get, stats := ours(), sdk.Client().Stats()
	allocations := testing.AllocsPerRun(10_000, func() { err = get(keys[0]) })
	o.details = append(o.details, fmt.Sprintf("freshline: %.0f allocations a hit; %d near hits and %d remote reads", allocations, stats.NearHits, stats.LevelHits[1]))
	return o, err
}

func (b *bench) unaryGet() (outcome, error) {
	s, keys, value := &setup{bench: b}, keysOf(keyCount), make([]byte, valueSize)
	defer s.close()
	bare := open(s, func() (*server, error) {
		self, err := os.Executable()
		if err != nil {
			return nil, err
		}
		return b.start(self, func(addr string) []string { return []string{"-serve-bare", addr} })
	}, (*server).stop)
	stub := func(name string, to *server) contender {
		conn := open(s, func() (*grpc.ClientConn, error) { return dial(to.addr) }, func(c *grpc.ClientConn) { _ = c.Close() })
		c := stubClient{pb.NewCacheServiceClient(conn), pb.NewKeyValueServiceClient(conn)}
		s.fill(c, keys, value)
		return plainly(name, []*server{to}, keys, value, c, client.get)
	}
	return s.raced(callers, stub("freshline", s.node()), stub("bare gRPC", bare))
}

type stubClient struct {
	cache pb.CacheServiceClient
	kv    pb.KeyValueServiceClient
}

func (c stubClient) get(key string, want []byte) error {
	resp, err := c.cache.Get(context.Background(), &pb.GetRequest{Key: key})
	return checked(resp.GetValue(), want, err)
}

func (c stubClient) put(key string, value []byte) error {
	_, err := c.kv.Put(context.Background(), &pb.PutRequest{Key: key, Value: value})
	return err
}

// bareServer answers from a map, with no interceptors.
type bareServer struct {
	pb.UnimplementedCacheServiceServer
	pb.UnimplementedKeyValueServiceServer
	mu     sync.RWMutex
	values map[string][]byte
}

func (s *bareServer) Get(_ context.Context, req *pb.GetRequest) (*pb.GetResponse, error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	value, found := s.values[req.Key]
	return &pb.GetResponse{Found: found, Value: value}, nil
}

func (s *bareServer) Put(_ context.Context, req *pb.PutRequest) (*pb.PutResponse, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.values[req.Key] = req.Value
	return &pb.PutResponse{Stored: true}, nil
}

func serveBare(ctx context.Context, addr string) error {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	// These are the transport settings that speed a node up, so the peer has them too.
	server := grpc.NewServer(grpc.NumStreamWorkers(256), grpc.StaticStreamWindowSize(4<<20), grpc.StaticConnWindowSize(16<<20))
	bare := &bareServer{values: map[string][]byte{}}
	pb.RegisterCacheServiceServer(server, bare)
	pb.RegisterKeyValueServiceServer(server, bare)
	context.AfterFunc(ctx, server.Stop)
	return server.Serve(listener)
}
