package cachedef

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/durationpb"
)

// Aliases let a small file stand for a huge or endless one. These limits bound
// the work.
const (
	maxVisits       = 250_000
	maxMergeDepth   = 16
	maxKeyLength    = 100
	maxScalarLength = 2048
)

// A decoder fills messages from YAML nodes. The schema alone decides which fields
// a file has and how their values are written.
type decoder struct {
	visits int
}

// An entry is one field of a mapping.
type entry struct {
	name       string // the key, folded
	key, value *yaml.Node
}

// A position records the lines on which a message was written.
type position struct {
	line   int
	fields map[string]int
	items  []position // of the message's one list
}

func (p position) lineOf(field string) int {
	return cmp.Or(p.fields[field], p.line)
}

func errorAt(node *yaml.Node, format string, args ...any) error {
	return fmt.Errorf("line %d: %w", node.Line, fmt.Errorf(format, args...))
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.Tag == "!!null"
}

// entries returns a mapping's own fields, then those that it merges in with <<
// and does not override.
func (d *decoder) entries(node *yaml.Node, depth int) ([]entry, error) {
	mapping := resolve(node)
	if mapping.Kind != yaml.MappingNode {
		return nil, errorAt(node, `expected fields; write "name: users" for a cache, or "kind: local" for a level`)
	}
	if d.visits += 1 + len(mapping.Content)/2; d.visits > maxVisits || depth > maxMergeDepth {
		return nil, errorAt(node, "the file expands to too much, or an anchor contains itself; use fewer aliases")
	}

	var entries []entry
	var merges []*yaml.Node
	lines := map[string]int{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		key, value := pair[0], resolve(pair[1])
		if key.Kind != yaml.ScalarNode || len(key.Value) > maxKeyLength {
			return nil, errorAt(key, "expected a field's name; check for a stray bracket or an unfilled {{ template }}")
		}
		name := fold(key.Value)
		if first, ok := lines[name]; ok {
			return nil, errorAt(key, `field %s is already set on line %d; remove one, or add the "-" that starts a new item`, quote(key.Value), first)
		}
		lines[name] = key.Line
		switch {
		case key.Tag != "!!merge":
			entries = append(entries, entry{name, key, value})
		case value.Kind == yaml.SequenceNode:
			merges = value.Content
		default:
			merges = pair[1:]
		}
	}

	for _, merge := range merges {
		inherited, err := d.entries(merge, depth+1)
		if err != nil {
			return nil, err
		}
		for _, e := range inherited {
			if _, ok := lines[e.name]; !ok {
				lines[e.name] = e.key.Line
				entries = append(entries, e)
			}
		}
	}
	return entries, nil
}

func (d *decoder) message(node *yaml.Node, message protoreflect.Message) (position, error) {
	at := position{line: node.Line, fields: map[string]int{}}
	entries, err := d.entries(node, 0)
	if err != nil {
		return at, err
	}
	fields := fieldsOf(message)
	for _, e := range entries {
		i := slices.IndexFunc(fields, func(f protoreflect.FieldDescriptor) bool { return fold(f.TextName()) == e.name })
		if i < 0 {
			return at, errorAt(e.key, "unknown field %s; %s", quoteKey(e.key, entries), remedyForField(e.name, fields))
		}
		field := fields[i]
		at.fields[field.TextName()] = e.key.Line
		switch {
		case isNull(e.value) && e.value.Value == "":
			// Taking this as unset would hide a template variable that came out empty.
			return at, errorAt(e.key, "%s: the value is missing; give one, or remove the field", field.Name())
		case isNull(e.value):
		case field.IsList():
			if at.items, err = d.list(e, message.Mutable(field).List()); err != nil {
				return at, err
			}
		default:
			value, err := parseValue(field, e.value)
			if err != nil {
				return at, errorAt(e.key, "%s: %w", field.Name(), err)
			}
			message.Set(field, value)
		}
	}
	return at, nil
}

func (d *decoder) list(e entry, list protoreflect.List) ([]position, error) {
	if e.value.Kind != yaml.SequenceNode {
		return nil, errorAt(e.key, `%s: expected a list; start each item with "- "`, e.name)
	}
	var items []position
	for _, node := range e.value.Content {
		at, err := d.message(node, list.AppendMutable().Message())
		if err != nil {
			return nil, err
		}
		items = append(items, at)
	}
	return items, nil
}

// parseValue goes by a scalar's text and not by the type that YAML would infer,
// so that a cache may be named 2024 or no, and a number may be in quotes.
func parseValue(field protoreflect.FieldDescriptor, node *yaml.Node) (protoreflect.Value, error) {
	var none protoreflect.Value
	text := node.Value
	switch {
	case node.Kind != yaml.ScalarNode:
		return none, errors.New("expected a single value; remove the list or the fields, or put the value in quotes")
	case len(text) > maxScalarLength:
		return none, fmt.Errorf("the value is longer than %d bytes; check for a missing quote", maxScalarLength)
	case strings.ContainsRune(text, utf8.RuneError):
		return none, errors.New("the value is not valid UTF-8; save the file as UTF-8")
	case !strings.HasPrefix(node.Tag, "!!") || node.Tag == "!!binary":
		return none, errors.New("YAML tags (!) are not supported; write the value itself")
	case isSize(field):
		size, err := ParseSize(text)
		return protoreflect.ValueOfUint64(uint64(size)), err
	}
	switch field.Kind() {
	case protoreflect.BoolKind:
		b, err := parseBool(text)
		return protoreflect.ValueOfBool(b), err
	case protoreflect.Uint32Kind:
		count, err := parseCount(text, 32)
		return protoreflect.ValueOfUint32(uint32(count)), err
	case protoreflect.Uint64Kind:
		count, err := parseCount(text, 64)
		return protoreflect.ValueOfUint64(count), err
	case protoreflect.MessageKind:
		duration, err := ParseDuration(text)
		return protoreflect.ValueOfMessage(durationpb.New(duration).ProtoReflect()), err
	default:
		return protoreflect.ValueOfString(strings.TrimSpace(text)), nil
	}
}

// quoteKey hides a key that may be a piece of a password: between braces, the
// commas of an unquoted URL cut it into keys, the last of which has the @.
func quoteKey(key *yaml.Node, siblings []entry) string {
	for _, e := range siblings {
		if strings.Contains(e.name, "@") {
			return quote(e.name)
		}
	}
	return quote(key.Value)
}

func remedyForField(name string, fields []protoreflect.FieldDescriptor) string {
	switch {
	case name == "password":
		return passwordRemedy
	case name != "" && '0' <= name[0] && name[0] <= '9':
		return "a comma ends a value, so write numbers without commas, such as 1000 or 1.5GiB"
	case strings.Contains(name, ":"):
		return "put a space after the colon"
	}
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = field.TextName()
	}
	return suggest(name, names)
}
