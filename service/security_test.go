package service

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Nothing listens here: the settings are only checked.
func TestUnsafeSettingsAreRefused(t *testing.T) {
	tokens := filepath.Join(t.TempDir(), "tokens.yaml")
	if err := os.WriteFile(tokens, []byte("version: 1\ntokens: []"), 0o600); err != nil {
		t.Fatal(err)
	}
	etcd := []string{"127.0.0.1:1"}
	for i, c := range []struct {
		cfg  Config
		want string
	}{
		{Config{Listen: "localhost:0", HTTP: "[::1]:0"}, ""},
		{Config{Listen: ":7420"}, "--listen :7420 is beyond loopback"},
		{Config{HTTP: "0.0.0.0:7421"}, "--http 0.0.0.0:7421 is beyond loopback"},
		{Config{Listen: "[::]:7420", TLSCert: "c", TLSKey: "k"}, "beyond loopback"},
		{Config{EtcdListen: "0.0.0.0:7422", TokenFile: tokens}, "embedded etcd has no authentication"},
		{Config{Listen: ":7420", HTTP: ":7421", TokenFile: tokens}, ""},
		{Config{Listen: ":7420", HTTP: ":7421", EtcdListen: "0.0.0.0:7422", Insecure: true}, ""},
		{Config{TokenFile: tokens, Etcd: etcd}, "other nodes would not admit"},
		{Config{TokenFile: tokens + "x", Insecure: true}, "--token-file"},
		{Config{TLSCA: "ca"}, "--tls-ca needs"},
		{Config{TLSCert: "c"}, "together"},
		{Config{Etcd: etcd, EtcdUser: "u"}, "password"},
		{Config{Etcd: []string{"http://127.0.0.1:1"}, EtcdCA: "ca"}, "https://"},
	} {
		cfg, err := c.cfg.resolve()
		if err == nil {
			_, err = loadSecurity(cfg)
		}
		if (err == nil) != (c.want == "") || (err != nil && !strings.Contains(err.Error(), c.want)) {
			t.Errorf("case %d: got %v, want %q", i, err, c.want)
		}
	}
}
