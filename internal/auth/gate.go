package auth

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"sync/atomic"

	"github.com/freshline-cache/freshline/internal/certs"
	"github.com/freshline-cache/freshline/internal/fault"
)

// Mode is what callers must present. A node's certificate does in every mode.
type Mode uint8

// The modes.
const (
	// ByToken gives a caller the rights of its bearer token.
	ByToken Mode = iota
	// ByCertificate makes the holder of any verified certificate an admin of all caches.
	ByCertificate
	// Open takes everybody for a node.
	Open
)

// Gate identifies callers.
type Gate struct {
	mode            Mode
	node, certified *Caller
	table           atomic.Pointer[table]
}

type table struct {
	known     []known
	nodeToken string
}

type known struct {
	digest [sha256.Size]byte
	caller *Caller
}

// NewGate returns a gate that knows no token yet.
func NewGate(mode Mode) *Gate {
	g := &Gate{
		mode:      mode,
		node:      newCaller(&rights{name: "the node", all: Node}),
		certified: newCaller(&rights{name: "the client certificate", all: Admin}),
	}
	g.table.Store(&table{})
	return g
}

// Anyone returns the caller that everybody is, or nil if callers are told apart.
func (g *Gate) Anyone() *Caller {
	if g.mode == Open {
		return g.node
	}
	return nil
}

// NodeToken returns the token to present to other nodes, if there is one.
func (g *Gate) NodeToken() string { return g.table.Load().nodeToken }

// SetTokens replaces the tokens with those of a token file, and revokes the
// callers that lose by it. Calls must not overlap.
func (g *Gate) SetTokens(file []byte) error {
	entries, err := parse(file)
	if err != nil {
		return err
	}
	old, next := g.table.Load(), &table{}
	for _, e := range entries {
		if next.nodeToken == "" && e.rights.all == Node {
			next.nodeToken = e.token
		}
	}
	if old.nodeToken != "" && next.nodeToken == "" {
		return errors.New("the file no longer has a plain token with node: true, which this node presents to the others")
	}
	for _, e := range entries {
		caller := old.find(e.digest)
		if caller != nil && e.rights.covers(caller.rights.Load()) {
			caller.rights.Store(e.rights)
		} else {
			caller = newCaller(e.rights)
		}
		next.known = append(next.known, known{e.digest, caller})
	}
	g.table.Store(next)
	for _, k := range old.known {
		if now := next.find(k.digest); now == nil {
			k.caller.revoke(fault.New(fault.Unauthenticated, "the token has been revoked"))
		} else if now != k.caller {
			k.caller.revoke(fault.New(fault.Unreachable, "the token's rights have changed; open the stream again"))
		}
	}
	return nil
}

// find compares with every token, in a time that does not depend on their bytes.
func (t *table) find(digest [sha256.Size]byte) *Caller {
	at := -1
	for i := range t.known {
		at = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare(digest[:], t.known[i].digest[:]), i, at)
	}
	if at < 0 {
		return nil
	}
	return t.known[at].caller
}

// Identify returns the caller that has presented a token, which may be empty,
// on a connection, which is nil without TLS.
func (g *Gate) Identify(token string, conn *tls.ConnectionState) (*Caller, error) {
	verified := conn != nil && len(conn.VerifiedChains) > 0
	switch {
	case g.mode == Open, verified && certs.IsNode(conn.VerifiedChains[0][0]):
		return g.node, nil
	case g.mode == ByCertificate && verified:
		return g.certified, nil
	case g.mode == ByCertificate:
		return nil, fault.New(fault.Unauthenticated, "this node needs a client certificate from its authority")
	case token == "":
		return nil, fault.New(fault.Unauthenticated, `this node needs a token; send the header "authorization: Bearer TOKEN"`)
	}
	if caller := g.table.Load().find(sha256.Sum256([]byte(token))); caller != nil {
		return caller, nil
	}
	return nil, fault.New(fault.Unauthenticated, "the token is not in this node's token file")
}
