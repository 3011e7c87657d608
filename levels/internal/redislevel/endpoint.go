package redislevel

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
)

// endpoint is where Redis is, and how to be let in.
type endpoint struct {
	addr           string
	user, password string
	database       int
	tls            *tls.Config // nil for plain TCP
}

// parseEndpoint never quotes the URL in an error: it may hold a password.
func parseEndpoint(cfg Config) (endpoint, error) {
	const form = "redis://[USER@]HOST[:PORT][/DATABASE], or rediss:// for TLS"
	u, err := url.Parse(cfg.URL)
	if err != nil || (u.Scheme != "redis" && u.Scheme != "rediss") || u.Hostname() == "" {
		return endpoint{}, errors.New("redis level: the URL is not of the form " + form)
	}
	if u.RawQuery != "" || u.Fragment != "" {
		return endpoint{}, errors.New("redis level: the URL takes no options; its form is " + form)
	}
	port := cmp.Or(u.Port(), "6379")
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return endpoint{}, errors.New("redis level: the URL's port is not between 1 and 65535")
	}
	database, err := strconv.ParseUint(cmp.Or(strings.TrimPrefix(u.Path, "/"), "0"), 10, 31)
	if err != nil {
		return endpoint{}, errors.New("redis level: the URL's path is not a database number")
	}
	inURL, _ := u.User.Password()
	e := endpoint{
		addr:     net.JoinHostPort(u.Hostname(), port),
		user:     u.User.Username(),
		password: cmp.Or(cfg.Password, inURL),
		database: int(database),
	}
	if u.Scheme == "rediss" {
		e.tls = &tls.Config{ServerName: u.Hostname(), RootCAs: cfg.RootCAs, MinVersion: tls.VersionTLS12}
	}
	return e, nil
}

// redact makes Redis's own words safe to show. Its answer to an unknown command
// quotes the arguments, which may be a password or a value.
func (e endpoint) redact(message string) string {
	message, _, _ = strings.Cut(message, ", with args beginning with")
	if e.password != "" {
		message = strings.ReplaceAll(message, e.password, "[password]")
	}
	return message
}

// identify returns the run_id in a reply to INFO server, or says why the level
// cannot use that server.
func identify(info string) (string, error) {
	fields := make(map[string]string)
	for line := range strings.Lines(info) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ":")
		fields[name] = value
	}
	switch cmp.Or(fields["redis_mode"], fields["server_mode"]) { // the second is Valkey's
	case "cluster":
		return "", errors.New("it is part of a Redis Cluster, which is not supported; use a standalone server")
	case "sentinel":
		return "", errors.New("it is a Sentinel; give the address of the primary")
	}
	var major, minor int
	if _, err := fmt.Sscanf(fields["redis_version"], "%d.%d", &major, &minor); err != nil ||
		major < 6 || (major == 6 && minor < 2) {
		return "", fmt.Errorf("its version is %q; 6.2 or later is needed", fields["redis_version"])
	}
	if fields["run_id"] == "" {
		return "", errors.New("it reports no run_id, so a restart would go unseen")
	}
	return fields["run_id"], nil
}
