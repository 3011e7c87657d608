package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// secrets are the paths of the secure node's files, and the token in tokenFile.
type secrets struct {
	ca, cert, key, tokenFile string
	token                    string
}

// writeSecrets makes an authority, its certificate for "localhost", and a token.
func writeSecrets(dir string) (secrets, error) {
	s := secrets{
		ca: filepath.Join(dir, "ca.pem"), cert: filepath.Join(dir, "cert.pem"), key: filepath.Join(dir, "key.pem"),
		tokenFile: filepath.Join(dir, "tokens.yaml"), token: rand.Text() + rand.Text(),
	}
	caKey, caErr := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err := errors.Join(caErr, err); err != nil {
		return s, err
	}
	from, until := time.Now().Add(-time.Hour), time.Now().Add(24*time.Hour)
	ca := &x509.Certificate{
		Subject: pkix.Name{CommonName: "Freshline test authority"}, NotBefore: from, NotAfter: until,
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	cert := &x509.Certificate{
		Subject: pkix.Name{CommonName: "localhost"}, NotBefore: from, NotAfter: until, DNSNames: []string{"localhost"},
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	caDER, caErr := x509.CreateCertificate(rand.Reader, ca, ca, caKey.Public(), caKey)
	certDER, certErr := x509.CreateCertificate(rand.Reader, cert, ca, key.Public(), caKey)
	keyDER, keyErr := x509.MarshalPKCS8PrivateKey(key)
	write := func(path, kind string, der []byte) error {
		return os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600)
	}
	return s, errors.Join(caErr, certErr, keyErr,
		write(s.ca, "CERTIFICATE", caDER), write(s.cert, "CERTIFICATE", certDER), write(s.key, "PRIVATE KEY", keyDER),
		os.WriteFile(s.tokenFile, fmt.Appendf(nil, "version: 1\ntokens:\n  - {name: test, token: %q, node: true}\n", s.token), 0o600))
}
