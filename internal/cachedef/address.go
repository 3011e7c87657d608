package cachedef

import (
	"cmp"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

const (
	maxAddressLength = 1024
	passwordRemedy   = "each node takes the password from FRESHLINE_REDIS_PASSWORD or --redis-password-file"
)

func normalizeSource(source *string) *fieldError {
	if *source == "" {
		return nil
	}
	const tlsPrefix = "tls://"
	prefix, address := "", strings.TrimSpace(*source)
	if len(address) >= len(tlsPrefix) && strings.EqualFold(address[:len(tlsPrefix)], tlsPrefix) {
		prefix, address = tlsPrefix, address[len(tlsPrefix):]
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil || len(address) > maxAddressLength || !isHost(host) || !isPort(port) {
		return refuse("source", "the value %s is not an address; write host:port or tls://host:port, such as users-db:9000", quote(*source))
	}
	*source = prefix + net.JoinHostPort(host, port)
	return nil
}

// normalizeRedisURL never echoes the URL, nor an error from net/url, which would:
// a password with a / ? or # in it turns up in any part of a parsed URL.
func normalizeRedisURL(level *pb.LevelDefinition) *fieldError {
	if level.Kind != KindRedis {
		return nil
	}
	const form = "write redis://[user@]host[:port][/database], or rediss:// for TLS"
	text := strings.TrimSpace(level.Url)
	if text == "" {
		return refuse("url", "missing; %s", form)
	}
	if len(text) > maxAddressLength {
		return refuse("url", "longer than %d bytes; %s", maxAddressLength, form)
	}
	scheme, rest, _ := strings.Cut(text, "://")
	if !strings.EqualFold(scheme, "redis") && !strings.EqualFold(scheme, "rediss") {
		return refuse("url", "the scheme is not redis or rediss; %s", form)
	}
	if at := strings.LastIndex(rest, "@"); at >= 0 && strings.Contains(rest[:at], ":") {
		return refuse("url", "it holds a password, which every client could read back; remove it: %s", passwordRemedy)
	}
	if strings.ContainsAny(rest, "?#") {
		return refuse("url", "query parameters and fragments are not supported; remove them (the level has a timeout field, and %s)", passwordRemedy)
	}
	u, err := url.Parse(text)
	if err != nil || !isHost(u.Hostname()) {
		return refuse("url", "it has no valid host and port; %s", form)
	}
	port := cmp.Or(u.Port(), "6379")
	if !isPort(port) {
		return refuse("url", "the port is not from 1 to 65535; %s", form)
	}
	database, err := strconv.ParseUint(cmp.Or(strings.TrimPrefix(u.Path, "/"), "0"), 10, 31)
	if err != nil {
		return refuse("url", "the path is not a database number; %s", form)
	}

	// One spelling per server, since a change of URL empties the cache.
	canonical := url.URL{Scheme: u.Scheme, Host: net.JoinHostPort(lowerHost(u.Hostname()), port)}
	if u.User.Username() != "" {
		canonical.User = url.User(u.User.Username())
	}
	if database != 0 {
		canonical.Path = "/" + strconv.FormatUint(database, 10)
	}
	if level.Url = canonical.String(); len(level.Url) > maxAddressLength {
		return refuse("url", "longer than %d bytes; %s", maxAddressLength, form)
	}
	return nil
}

// lowerHost spares an IPv6 zone, which names an interface and is case-sensitive.
func lowerHost(host string) string {
	name, _, _ := strings.Cut(host, "%")
	return strings.ToLower(name) + host[len(name):]
}

func isHost(host string) bool {
	if addr, err := netip.ParseAddr(host); err == nil {
		return addr.Zone() == "" || isHostName(addr.Zone())
	}
	return isHostName(host)
}

func isHostName(host string) bool {
	return host != "" && !strings.ContainsFunc(host, func(r rune) bool {
		return !isAlphanumeric(r) && !strings.ContainsRune("._-", r)
	})
}

func isPort(port string) bool {
	n, err := strconv.ParseUint(port, 10, 16)
	return err == nil && n > 0
}
