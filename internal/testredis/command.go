package testredis

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/redis/rueidis"
)

// Do runs one command on a connection of its own, with the password that
// --requirepass gave, if any. The reply comes as text: a nil is empty, and an
// array has one element a line. An error reply is an error.
func (s *Server) Do(args ...string) (string, error) {
	options := rueidis.ClientOption{
		InitAddress:         []string{s.Addr()},
		ForceSingleClient:   true,
		AlwaysRESP2:         true,
		DisableCache:        true,
		DisableRetry:        true,
		PipelineMultiplex:   -1,
		RingScaleEachConn:   2,
		ReadBufferEachConn:  4 << 10,
		WriteBufferEachConn: 4 << 10,
		ClientSetInfo:       rueidis.DisableClientSetInfo,
	}
	options.Dialer.Timeout = patience
	if i := slices.Index(s.args, "--requirepass"); i >= 0 && i+1 < len(s.args) {
		options.Password = s.args[i+1]
	}
	client, err := rueidis.NewClient(options)
	if client != nil { // a single client is returned even with an error
		defer client.Close()
	}
	if err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	reply, err := client.Do(ctx, client.B().Arbitrary(args...).Build()).ToAny()
	if err != nil && !rueidis.IsRedisNil(err) {
		return "", err
	}
	return text(reply), nil
}

func text(reply any) string {
	switch reply := reply.(type) {
	case string:
		return reply
	case int64:
		return strconv.FormatInt(reply, 10)
	case []any:
		lines := make([]string, len(reply))
		for i, element := range reply {
			lines[i] = text(element)
		}
		return strings.Join(lines, "\n")
	default:
		return ""
	}
}
