package cli

import (
	"io"
	"strings"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"

	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/certs"
	"github.com/freshline-cache/freshline/internal/wire"
)

// credentials are the flags with which a client command reaches a secured node.
type credentials struct {
	// tokenFrom is not called token-file, whose variable names the nodes' list of tokens.
	token, tokenFrom string
	tls              bool
	ca, cert, key    string
}

func (c *credentials) register(f *pflag.FlagSet) {
	f.StringVar(&c.token, "token", "", "the bearer `token`; FRESHLINE_TOKEN hides it from other users")
	f.StringVar(&c.tokenFrom, "token-from", "", "`file` that holds the bearer token")
	f.BoolVar(&c.tls, "tls", false, "use TLS with the system's roots; the other --tls flags imply it")
	f.StringVar(&c.ca, "tls-ca", "", "PEM `file` that verifies the node")
	f.StringVar(&c.cert, "tls-cert", "", "PEM `file` of the client's certificate")
	f.StringVar(&c.key, "tls-key", "", "PEM `file` of that certificate's key")
}

func (c *credentials) dialOptions(stdin io.Reader) ([]grpc.DialOption, error) {
	token, err := c.readToken(stdin)
	if err != nil {
		return nil, err
	}
	options := []grpc.DialOption{wire.Bearer(func() string { return token })}
	if !c.tls && c.ca+c.cert+c.key == "" {
		return options, nil
	}
	set, err := c.readCertificates(stdin)
	if err != nil {
		return nil, err
	}
	return append(options, grpc.WithTransportCredentials(set.Client())), nil
}

func (c *credentials) readToken(stdin io.Reader) (string, error) {
	token := c.token
	if c.tokenFrom != "" {
		if token != "" {
			return "", badInput("both --token and --token-from are set; use one")
		}
		data, err := readFile("--token-from", c.tokenFrom, stdin, maxPasswordBytes)
		if err != nil {
			return "", err
		}
		if token, err = cachedef.DecodeText(data); err != nil || strings.TrimSpace(token) == "" {
			return "", badInput("--token-from %s: the file holds no token", c.tokenFrom)
		}
	}
	if token = strings.TrimSpace(token); !wire.Sendable(token) {
		return "", badInput("--token or --token-from: give one token, in ASCII and without spaces")
	}
	return token, nil
}

func (c *credentials) readCertificates(stdin io.Reader) (*certs.Set, error) {
	set := &certs.Set{}
	if c.ca != "" {
		data, err := readFile("--tls-ca", c.ca, stdin, maxPEMBytes)
		if err != nil {
			return nil, err
		}
		if err := set.SetAuthorities(data); err != nil {
			return nil, badInput("--tls-ca %s: %v", c.ca, err)
		}
	}
	if (c.cert == "") != (c.key == "") {
		return nil, badInput("give --tls-cert and --tls-key together")
	}
	if c.cert == "" {
		return set, nil
	}
	cert, err := readFile("--tls-cert", c.cert, stdin, maxPEMBytes)
	if err != nil {
		return nil, err
	}
	key, err := readFile("--tls-key", c.key, stdin, maxPEMBytes)
	if err != nil {
		return nil, err
	}
	if err := set.SetPair(cert, key); err != nil {
		return nil, badInput("--tls-cert %s, --tls-key %s: %v", c.cert, c.key, err)
	}
	return set, nil
}
