package auth

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/wire"
)

const (
	fileVersion = "1"
	// maxTokens keeps the comparison with every token cheap.
	maxTokens               = 1000
	minToken, maxToken      = 16, 1024
	maxTokenName, allCaches = 64, "*"
)

// entry is one token of a token file. token is empty if only its digest is given.
type entry struct {
	token  string
	digest [sha256.Size]byte
	rights *rights
}

var (
	lineNumber = regexp.MustCompile(`^yaml: (line \d+: )`)
	jsonEscape = regexp.MustCompile(`\\\\|(\\u[dD][89a-fA-F]..){2}`)
)

// parse reads a token file. Its errors give a line and never quote the file, not
// even a field's name: a slip can put a token anywhere.
func parse(file []byte) ([]entry, error) {
	root, err := document(file)
	if err != nil {
		return nil, err
	}
	top, err := fields(root, "version", "tokens")
	if err != nil {
		return nil, err
	}
	if scalar(top["version"]) != fileVersion {
		return nil, errors.New(`the file needs "version: ` + fileVersion + `", the only format that this release reads`)
	}
	list := top["tokens"]
	if list == nil || list.Kind != yaml.SequenceNode || len(list.Content) > maxTokens {
		return nil, fmt.Errorf(`the file needs a list of at most %d entries under "tokens:"`, maxTokens)
	}
	var entries []entry
	for _, item := range list.Content {
		e, err := parseEntry(item)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(entries, func(other entry) bool { return other.digest == e.digest }) {
			return nil, at(item, "an earlier entry has the same token")
		}
		entries = append(entries, e)
	}
	return entries, nil
}

func document(file []byte) (*yaml.Node, error) {
	text, err := cachedef.DecodeText(file)
	if err != nil {
		return nil, err
	}
	if json.Valid([]byte(text)) {
		// The YAML scanner refuses the surrogate pairs with which JSON escapes an emoji.
		text = jsonEscape.ReplaceAllStringFunc(text, func(escape string) (char string) {
			if escape == `\\` || json.Unmarshal([]byte(`"`+escape+`"`), &char) != nil {
				return escape
			}
			return char
		})
	}
	var first, second yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	if err = decoder.Decode(&first); errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty")
	} else if err == nil {
		err = decoder.Decode(&second)
	}
	switch {
	case errors.Is(err, io.EOF):
		return first.Content[0], nil
	case err == nil:
		return nil, at(&second, "a token file has one document")
	}
	var line string
	if match := lineNumber.FindStringSubmatch(err.Error()); match != nil {
		line = match[1]
	}
	return nil, errors.New(line + `this is not YAML or JSON; indent with spaces, and put "*" and tokens in quotes`)
}

func parseEntry(item *yaml.Node) (e entry, err error) {
	f, err := fields(item, "name", "token", "sha256", "read", "write", "admin", "monitor", "node")
	if err != nil {
		return e, err
	}
	name := scalar(f["name"])
	if name == "" || len(name) > maxTokenName {
		return e, at(item, "each entry needs a name of up to %d bytes", maxTokenName)
	}
	switch plain, hashed := f["token"], f["sha256"]; {
	case (plain == nil) == (hashed == nil):
		return e, at(item, "give exactly one of token and sha256")
	case plain != nil:
		if e.token = scalar(plain); len(e.token) < minToken || len(e.token) > maxToken || !wire.Sendable(e.token) {
			return e, at(plain, "a token is %d to %d ASCII characters without spaces; make one with `openssl rand -hex 32`", minToken, maxToken)
		}
		e.digest = sha256.Sum256([]byte(e.token))
	default:
		digest, err := hex.DecodeString(scalar(hashed))
		if err != nil || len(digest) != sha256.Size {
			return e, at(hashed, "sha256 is the token's digest in 64 hexadecimal digits")
		}
		if e.digest = [sha256.Size]byte(digest); e.digest == sha256.Sum256(nil) {
			return e, at(hashed, "this is the digest of an empty token")
		}
	}
	e.rights = &rights{name: fmt.Sprintf("token %q", name), caches: map[string]Right{}}
	for _, right := range []Right{Read, Write, Admin} {
		if err := e.rights.grant(right, f[right.String()]); err != nil {
			return e, err
		}
	}
	if f["monitor"] != nil && f["monitor"].Decode(&e.rights.monitor) != nil {
		return e, at(f["monitor"], "monitor is true or false")
	}
	var node bool
	if f["node"] != nil && f["node"].Decode(&node) != nil {
		return e, at(f["node"], "node is true or false")
	}
	if node {
		e.rights.all = Node
	}
	if !e.rights.onAnyCache() && !e.rights.monitor {
		return e, at(item, "the entry has no rights; give read, write, admin, monitor or node")
	}
	return e, nil
}

// grant adds a right, no lower than any so far, on one cache or a list of them.
func (r *rights) grant(right Right, caches *yaml.Node) error {
	if caches == nil {
		return nil
	}
	list := []*yaml.Node{caches}
	if caches.Kind == yaml.SequenceNode {
		list = caches.Content
	}
	odd := func(c rune) bool { return c == '*' || c == ',' || c == unicode.ReplacementChar || unicode.IsSpace(c) }
	for _, item := range list {
		switch name := scalar(item); {
		case name == allCaches:
			r.all = right
		case name == "" || len(name) > limits.MaxCacheName || item.Tag == "!!bool" || strings.ContainsFunc(name, odd):
			return at(item, `%v takes a list of whole cache names, such as [users, carts], or "*" for all`, right)
		default:
			r.caches[name] = right
		}
	}
	return nil
}

// fields returns a mapping's values by their names, in any letter case.
func fields(n *yaml.Node, names ...string) (map[string]*yaml.Node, error) {
	if n.Kind != yaml.MappingNode {
		return nil, at(n, "expected the fields %s", strings.Join(names, ", "))
	}
	found := map[string]*yaml.Node{}
	for pair := range slices.Chunk(n.Content, 2) {
		name := strings.ToLower(scalar(pair[0]))
		if !slices.Contains(names, name) {
			return nil, at(pair[0], "unknown field; the fields here are %s", strings.Join(names, ", "))
		}
		if found[name] != nil {
			return nil, at(pair[0], "%s is given twice", name)
		}
		if found[name] = pair[1]; pair[1].Alias != nil {
			found[name] = pair[1].Alias
		}
	}
	return found, nil
}

// scalar returns a value's text as written, or nothing if it has none.
func scalar(n *yaml.Node) string {
	if n == nil || n.Kind != yaml.ScalarNode || n.Tag == "!!null" {
		return ""
	}
	return strings.TrimSpace(n.Value)
}

func at(n *yaml.Node, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", n.Line, fmt.Sprintf(format, args...))
}
