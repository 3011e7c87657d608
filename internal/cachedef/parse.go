package cachedef

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// MaxFileBytes is the size of the largest file that Parse accepts. A caller need
// read only one byte more than this.
const MaxFileBytes = 1 << 20

// Parse reads a cache file and returns its definitions, normalized and in order.
//
// The file is YAML or JSON. Each of its documents has a list under "caches";
// other top-level fields must start with "x-", and are there to hold anchors.
// An error gives the line at fault, and never shows a URL.
func Parse(data []byte) ([]*pb.CacheDefinition, error) {
	if len(data) > MaxFileBytes {
		return nil, errors.New("the file is larger than 1MiB; check that it is a cache file, or split it")
	}
	text, err := DecodeText(data)
	if err != nil {
		return nil, err
	}
	p := parser{declared: map[string]int{}}
	documents := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		if err := documents.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, syntaxError(err, text)
		}
		if err := p.document(document.Content[0]); err != nil {
			return nil, err
		}
	}
	if !p.sawList {
		return nil, errors.New(`the file defines no caches; it needs a list under "caches:"`)
	}
	return p.defs, nil
}

func syntaxError(err error, text string) error {
	cause := strings.TrimPrefix(err.Error(), "yaml: ")
	if strings.Contains(cause, "unknown anchor") {
		// The library quotes the name, which may be a password that starts with *.
		_, name, _ := strings.Cut(cause, "'")
		name, _, _ = strings.Cut(name, "'")
		before, _, _ := strings.Cut(text, "*"+name)
		return fmt.Errorf("line %d: an alias (*) has no anchor (&) before it; define the anchor, or put the value in quotes", lastLine(before))
	}
	if hint := foreignSyntax(text); hint != "" {
		cause += " (" + hint + ")"
	}
	// The library's line is often that of the enclosing block, and it omits line 1.
	if !strings.HasPrefix(cause, "line ") {
		cause = "line 1: " + cause
	}
	return fmt.Errorf("not valid YAML or JSON, at or after %s; check the indentation, quotes, commas and brackets", cause)
}

// foreignSyntax points out the first line that follows another format's habits.
func foreignSyntax(text string) string {
	for i, line := range strings.Split(text, "\n") {
		switch line = strings.TrimLeft(line, " "); {
		case strings.HasPrefix(line, "\t"):
			return fmt.Sprintf("line %d is indented with a tab; use spaces", i+1)
		case strings.HasPrefix(line, "```"):
			return fmt.Sprintf("line %d is a Markdown fence; remove it", i+1)
		case strings.HasPrefix(line, "//"), strings.HasPrefix(line, "/*"):
			return fmt.Sprintf("line %d is a comment that does not start with #", i+1)
		}
	}
	return ""
}

func lastLine(text string) int {
	return 1 + strings.Count(text, "\n")
}

// A parser collects the definitions of one file.
type parser struct {
	decoder
	defs     []*pb.CacheDefinition
	declared map[string]int // the line of each cache's name
	sawList  bool
}

func (p *parser) document(root *yaml.Node) error {
	if isNull(root) {
		return nil
	}
	if root.Kind != yaml.MappingNode {
		return errorAt(root, `a cache file is a list of caches under "caches:"; start it with that line`)
	}
	entries, err := p.entries(root, 0)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if strings.HasPrefix(e.key.Value, "x-") {
			continue
		}
		if e.name != "caches" {
			return errorAt(e.key, `unknown top-level field %s; list the caches under "caches:"`, quoteKey(e.key, entries))
		}
		p.sawList = true
		if e.value.Kind != yaml.SequenceNode {
			return errorAt(e.key, `caches: expected a list; start each cache with "- name:", or write [] for none`)
		}
		for _, item := range e.value.Content {
			if err := p.cache(item); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *parser) cache(node *yaml.Node) error {
	def := &pb.CacheDefinition{}
	at, err := p.message(node, def.ProtoReflect())
	if err != nil {
		return err
	}
	if err := normalize(def); err != nil {
		if err.level > 0 {
			at = at.items[err.level-1]
		}
		return fmt.Errorf("line %d: %w", at.lineOf(err.field), err)
	}
	line := at.lineOf("name")
	if first, ok := p.declared[def.Name]; ok {
		return fmt.Errorf("line %d: cache %s is already defined on line %d; rename or remove one", line, quote(def.Name), first)
	}
	p.declared[def.Name] = line
	p.defs = append(p.defs, def)
	return nil
}
