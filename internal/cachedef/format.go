package cachedef

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// Format writes definitions as a cache file, with every field that is set. Parse
// reads normalized definitions back equal.
func Format(defs ...*pb.CacheDefinition) []byte {
	if len(defs) == 0 {
		return []byte("caches: []\n")
	}
	b := bytes.NewBufferString("caches:\n")
	for _, def := range defs {
		fields := append(formatFields(def.ProtoReflect()), "levels:")
		fmt.Fprintf(b, "  - %s\n", strings.Join(fields, "\n    "))
		for _, level := range def.GetLevels() {
			fmt.Fprintf(b, "      - %s\n", formatLevel(level))
		}
	}
	return b.Bytes()
}

// Diff describes how next differs from old, one line per field, such as
// "ttl: 10m -> 1h". Levels are matched by kind. Both definitions must be
// normalized, except that old is nil for a new cache.
func Diff(old, next *pb.CacheDefinition) []string {
	lines := diffFields("", old.ProtoReflect(), next.ProtoReflect())
	for _, kind := range []string{KindLocal, KindReplicated, KindPartitioned, KindRedis} {
		switch before, after := levelOf(old, kind), levelOf(next, kind); {
		case before != nil && after != nil:
			lines = append(lines, diffFields(kind+" level: ", before.ProtoReflect(), after.ProtoReflect())...)
		case before != nil:
			lines = append(lines, "level removed: "+formatLevel(before))
		case after != nil:
			lines = append(lines, "level added: "+formatLevel(after))
		}
	}
	return lines
}

func levelOf(def *pb.CacheDefinition, kind string) *pb.LevelDefinition {
	levels := def.GetLevels()
	if i := slices.IndexFunc(levels, func(l *pb.LevelDefinition) bool { return l.GetKind() == kind }); i >= 0 {
		return levels[i]
	}
	return nil
}

func diffFields(prefix string, old, next protoreflect.Message) []string {
	var lines []string
	for _, field := range fieldsOf(next) {
		before, after := formatValue(old, field), formatValue(next, field)
		switch {
		case before == after:
		case !old.IsValid():
			lines = append(lines, fmt.Sprintf("%s%s: %s", prefix, field.Name(), after))
		default:
			lines = append(lines, fmt.Sprintf("%s%s: %s -> %s", prefix, field.Name(), cmp.Or(before, "(unset)"), cmp.Or(after, "(unset)")))
		}
	}
	return lines
}

func formatLevel(level *pb.LevelDefinition) string {
	return "{" + strings.Join(formatFields(level.ProtoReflect()), ", ") + "}"
}

func formatFields(message protoreflect.Message) []string {
	var fields []string
	for _, field := range fieldsOf(message) {
		if value := formatValue(message, field); value != "" {
			fields = append(fields, field.TextName()+": "+value)
		}
	}
	return fields
}

// formatValue returns a YAML scalar, or nothing for a list or an unset field.
func formatValue(message protoreflect.Message, field protoreflect.FieldDescriptor) string {
	if field.IsList() || !message.Has(field) {
		return ""
	}
	value := message.Get(field)
	switch {
	case isSize(field) && value.Uint() <= math.MaxInt64:
		return FormatSize(int64(value.Uint()))
	case field.Kind() == protoreflect.MessageKind:
		return formatDuration(value.Message().Interface().(*durationpb.Duration).AsDuration())
	case field.Kind() == protoreflect.StringKind && !isPlain(value.String()):
		return strconv.Quote(value.String())
	}
	return value.String()
}

var wordPattern = regexp.MustCompile(`^[A-Za-z][\w.-]*$`)

// isPlain reports whether any YAML reader takes text, unquoted, as that string.
func isPlain(text string) bool {
	_, notBool := parseBool(text)
	return wordPattern.MatchString(text) && notBool != nil && len(text) > 1 && !strings.EqualFold(text, "null")
}

// fieldsOf returns a message's fields in the schema's order.
func fieldsOf(message protoreflect.Message) []protoreflect.FieldDescriptor {
	all := message.Descriptor().Fields()
	fields := make([]protoreflect.FieldDescriptor, all.Len())
	for i := range fields {
		fields[i] = all.Get(i)
	}
	return fields
}

func isSize(field protoreflect.FieldDescriptor) bool {
	return strings.HasSuffix(field.TextName(), "_bytes")
}
