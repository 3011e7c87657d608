package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/freshline-cache/freshline/internal/cachedef"
)

// A positive is a flag that refuses zero, which further down would silently mean
// the default.
type positive[T ~int | ~int64] struct {
	target *T
	kind   string
	parse  func(string) (T, error)
	format func(T) string
}

func (p positive[T]) Type() string { return p.kind }

func (p positive[T]) String() string {
	if *p.target == 0 {
		return ""
	}
	return p.format(*p.target)
}

func (p positive[T]) Set(text string) error {
	value, err := p.parse(text)
	if err != nil {
		return err
	}
	if value <= 0 {
		return errors.New("give more than zero")
	}
	*p.target = value
	return nil
}

func duration(target *time.Duration, initial time.Duration) pflag.Value {
	*target = initial
	return positive[time.Duration]{target, "duration", cachedef.ParseDuration, time.Duration.String}
}

func unlessZero(d time.Duration) *durationpb.Duration {
	if d == 0 {
		return nil
	}
	return durationpb.New(d)
}

func size(target *int64, initial int64) pflag.Value {
	*target = initial
	return positive[int64]{target, "size", cachedef.ParseSize, cachedef.FormatSize}
}

func count(target *int, initial int) pflag.Value {
	*target = initial
	return positive[int]{target, "int", strconv.Atoi, strconv.Itoa}
}

// A choice is a flag that takes one of a few words.
type choice struct {
	target *string
	words  []string
}

func oneOf(target *string, initial string, words ...string) pflag.Value {
	*target = initial
	return choice{target, words}
}

func (c choice) Type() string   { return strings.Join(c.words, "|") }
func (c choice) String() string { return *c.target }

func (c choice) Set(text string) error {
	text = strings.ToLower(text)
	if !slices.Contains(c.words, text) {
		return fmt.Errorf("use one of: %s", strings.Join(c.words, ", "))
	}
	*c.target = text
	return nil
}
