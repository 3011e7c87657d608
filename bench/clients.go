package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/rueidis"

	"github.com/freshline-cache/freshline/clients/go/freshline"
)

// client is a remote cache, through one library. Calls get a context without a
// deadline, which is each library's fastest way.
type client interface {
	get(key string, want []byte) error
	put(key string, value []byte) error
}

var errWrongValue = errors.New("a get missed, or returned a value of the wrong length")

func checked(got, want []byte, err error) error {
	if err == nil && len(got) != len(want) {
		return errWrongValue
	}
	return err
}

type sdkClient struct{ *freshline.Cache }

func (c sdkClient) get(key string, want []byte) error {
	got, _, err := c.Get(context.Background(), key)
	return checked(got, want, err)
}

func (c sdkClient) put(key string, value []byte) error {
	return c.Put(context.Background(), key, value)
}

type rueidisClient struct{ rueidis.Client }

func (c rueidisClient) get(key string, want []byte) error {
	got, err := c.Do(context.Background(), c.B().Get().Key(key).Build()).AsBytes()
	return checked(got, want, err)
}

func (c rueidisClient) put(key string, value []byte) error {
	return c.Do(context.Background(), c.B().Set().Key(key).Value(rueidis.BinaryString(value)).Build()).Error()
}

type goRedisClient struct{ *redis.Client }

func (c goRedisClient) get(key string, want []byte) error {
	got, err := c.Get(context.Background(), key).Bytes()
	return checked(got, want, err)
}

func (c goRedisClient) put(key string, value []byte) error {
	return c.Set(context.Background(), key, value, 0).Err()
}

// setup is what a case has started and must stop. After its first error it does
// nothing more, so a case checks err once.
type setup struct {
	*bench
	err     error
	closers []func()
}

func (s *setup) close() {
	for i := len(s.closers) - 1; i >= 0; i-- {
		s.closers[i]()
	}
}

func open[T any](s *setup, start func() (T, error), stop func(T)) (v T) {
	if s.err != nil {
		return v
	}
	if v, s.err = start(); s.err == nil {
		s.closers = append(s.closers, func() { stop(v) })
	}
	return v
}

func (s *setup) node(flags ...string) *server {
	return open(s, func() (*server, error) { return s.startFreshline(1, flags...) }, (*server).stop)
}

func (s *setup) redis() *server { return open(s, s.startRedis, (*server).stop) }

func (s *setup) sdk(node *server, options freshline.Options) sdkClient {
	return open(s, func() (sdkClient, error) {
		options.Timeout, options.FetchTimeout = time.Minute, time.Minute
		c, err := freshline.New(node.addr, options)
		if err != nil {
			return sdkClient{}, err
		}
		return sdkClient{c.Cache("")}, nil
	}, func(c sdkClient) { _ = c.Client().Close() })
}

func (s *setup) rueidis(redis *server, options rueidis.ClientOption) rueidisClient {
	return open(s, func() (rueidisClient, error) {
		options.InitAddress, options.ForceSingleClient = []string{redis.addr}, true
		c, err := rueidis.NewClient(options)
		return rueidisClient{c}, err
	}, rueidisClient.Close)
}

func (s *setup) goRedis(server *server) goRedisClient {
	return open(s, func() (goRedisClient, error) {
		return goRedisClient{redis.NewClient(&redis.Options{Addr: server.addr, PoolSize: callers, ReadTimeout: -2, WriteTimeout: -2})}, nil
	}, func(c goRedisClient) { _ = c.Close() })
}

// fill puts the value under every key.
func (s *setup) fill(c client, keys []string, value []byte) {
	if s.err == nil {
		_, s.err = s.each(len(keys), func(i int) error { return c.put(keys[i], value) })
	}
}

// keyOf returns an 11-byte key.
func keyOf(i int) string { return fmt.Sprintf("key%08d", i) }

func keysOf(n int) []string {
	keys := make([]string, n)
	for i := range keys {
		keys[i] = keyOf(i)
	}
	return keys
}

// overKeys returns a contender whose callers each go through all keys, in an
// order that has nothing to do with the one in which they were stored.
func overKeys(name string, servers []*server, keys []string, newCaller func() func(key string) error) contender {
	return contender{name: name, servers: servers, caller: func(n int) operation {
		do, state := newCaller(), uint64(n+1)*0x9e3779b97f4a7c15
		return func(int) error {
			state = state*6364136223846793005 + 1442695040888963407
			return do(keys[state>>32*uint64(len(keys))>>32])
		}
	}}
}

// plainly is overKeys for one of a client's methods.
func plainly(name string, servers []*server, keys []string, value []byte, c client, method func(client, string, []byte) error) contender {
	return overKeys(name, servers, keys, func() func(string) error {
		return func(key string) error { return method(c, key, value) }
	})
}
