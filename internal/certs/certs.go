// Package certs holds a certificate and its authorities, which can be replaced
// while they are in use. Each handshake takes the current ones.
package certs

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync/atomic"

	"google.golang.org/grpc/credentials"
)

// NodeUnit is the organizational unit in the subject of a node's certificate.
const NodeUnit = "freshline-node"

// IsNode reports whether a certificate names its subject as a node.
func IsNode(c *x509.Certificate) bool {
	return slices.Contains(c.Subject.OrganizationalUnit, NodeUnit)
}

// Set is a certificate and authorities. The zero value has no certificate, and
// trusts the system's roots for servers and nobody for clients.
type Set struct {
	pair        atomic.Pointer[tls.Certificate]
	authorities atomic.Pointer[x509.CertPool]
}

// SetPair replaces the certificate and its key, which are PEM.
func (s *Set) SetPair(cert, key []byte) error {
	pair, err := tls.X509KeyPair(withoutBOM(cert), withoutBOM(key))
	if err != nil {
		return err
	}
	if pair.Leaf, err = x509.ParseCertificate(pair.Certificate[0]); err != nil {
		return err
	}
	if old := s.pair.Load(); old != nil && IsNode(old.Leaf) && !IsNode(pair.Leaf) {
		return fmt.Errorf("the new certificate lacks OU=%s, so other nodes would not admit this one", NodeUnit)
	}
	s.pair.Store(&pair)
	return nil
}

// SetAuthorities replaces the authorities with those of a PEM file. Unlike
// x509.CertPool it refuses a damaged one, rather than trusting the rest alone.
func (s *Set) SetAuthorities(data []byte) error {
	data = withoutBOM(data)
	pool, found := x509.NewCertPool(), 0
	for block, rest := pem.Decode(data); block != nil; block, rest = pem.Decode(rest) {
		if c, err := x509.ParseCertificate(block.Bytes); block.Type == "CERTIFICATE" && err == nil {
			pool.AddCert(c)
			found++
		}
	}
	switch begun := bytes.Count(data, []byte("-----BEGIN CERTIFICATE-----")); {
	case begun == 0:
		return errors.New("the file holds no PEM certificate")
	case found < begun:
		return errors.New("the file holds a damaged certificate")
	}
	s.authorities.Store(pool)
	return nil
}

func withoutBOM(data []byte) []byte { return bytes.ReplaceAll(data, []byte("\ufeff"), nil) }

// IsNode reports whether the set's certificate is a node's, with authorities to
// verify the like.
func (s *Set) IsNode() bool {
	pair := s.pair.Load()
	return pair != nil && IsNode(pair.Leaf) && s.authorities.Load() != nil
}

// Server returns the config of a listener that speaks the protocols. It verifies
// a client's certificate but does not insist on one, so that health checks get
// through. Whoever serves the connection must.
func (s *Set) Server(protocols ...string) *tls.Config {
	return &tls.Config{MinVersion: tls.VersionTLS12, GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) {
		cfg := &tls.Config{
			MinVersion: tls.VersionTLS12, NextProtos: protocols, Certificates: []tls.Certificate{*s.pair.Load()},
			SessionTicketsDisabled: true, // a resumed session would outlive a replaced certificate
		}
		if cfg.ClientCAs = s.authorities.Load(); cfg.ClientCAs != nil {
			cfg.ClientAuth = tls.VerifyClientCertIfGiven
		}
		return cfg, nil
	}}
}

// Client returns gRPC credentials that verify a server against the authorities
// and present the certificate.
func (s *Set) Client() credentials.TransportCredentials {
	return client{TransportCredentials: credentials.NewTLS(nil), set: s}
}

// Peer is Client for a connection to another node. It presents only a node's
// certificate: any other proves nothing, and may be valid for servers alone.
func (s *Set) Peer() credentials.TransportCredentials {
	return client{TransportCredentials: credentials.NewTLS(nil), set: s, nodeOnly: true}
}

// client makes a config for each handshake, since tls.Config has no callback for roots.
type client struct {
	credentials.TransportCredentials
	set      *Set
	nodeOnly bool
}

func (c client) ClientHandshake(ctx context.Context, authority string, conn net.Conn) (net.Conn, credentials.AuthInfo, error) {
	cfg := &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: c.set.authorities.Load()}
	if pair := c.set.pair.Load(); pair != nil && (!c.nodeOnly || IsNode(pair.Leaf)) {
		cfg.Certificates = []tls.Certificate{*pair}
	}
	return credentials.NewTLS(cfg).ClientHandshake(ctx, authority, conn)
}

func (c client) Clone() credentials.TransportCredentials { return c }
