package cli

import (
	"strings"

	"github.com/spf13/pflag"
)

// etcdPasswordVariable has no flag, since any user can read a process's arguments.
const etcdPasswordVariable = "FRESHLINE_ETCD_PASSWORD"

func (o *serveOptions) registerSecurity(f *pflag.FlagSet) {
	c := &o.config
	f.StringVar(&c.TokenFile, "token-file", "", "`file` of the bearer tokens that callers need, and their rights")
	f.StringVar(&c.TLSCert, "tls-cert", "", "PEM `file` of the node's certificate; turns on TLS for gRPC and HTTP")
	f.StringVar(&c.TLSKey, "tls-key", "", "PEM `file` of that certificate's key")
	f.StringVar(&c.TLSCA, "tls-ca", "", "PEM `file` that verifies nodes and clients; without --token-file, every client needs a certificate")
	f.BoolVar(&c.Insecure, "insecure", false, "listen beyond loopback without authentication")
	f.StringVar(&c.EtcdCert, "etcd-cert", "", "PEM `file` of the certificate to present to etcd")
	f.StringVar(&c.EtcdKey, "etcd-key", "", "PEM `file` of that certificate's key")
	f.StringVar(&c.EtcdCA, "etcd-ca", "", "PEM `file` that verifies etcd")
	f.StringVar(&c.EtcdUser, "etcd-user", "", "the `user` to log in to etcd as")
	f.StringVar(&o.etcdPasswordFile, "etcd-password-file", "", "`file` with that user's password")
}

// readPassword returns a secret that is in a variable or in the file that a flag names.
func readPassword(p Process, variable, flag, path string) (string, error) {
	password := p.Getenv(variable)
	if path == "" {
		return password, nil
	}
	if password != "" {
		return "", badInput("both %s and %s are set; use one", variable, flag)
	}
	data, err := readFile(flag, path, p.Stdin, maxPasswordBytes)
	if err != nil {
		return "", err
	}
	if password = strings.TrimRight(string(data), "\r\n"); password == "" {
		return "", badInput("%s %s: the file is empty", flag, path)
	}
	return password, nil
}
