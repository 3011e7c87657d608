package cachedef

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// maxQuantityLength bounds the arithmetic that one size or duration can ask for.
const maxQuantityLength = 100

var (
	// A term is a number and its unit, which may be empty.
	termPattern = regexp.MustCompile(`^(\d+(?:_\d+)*(?:\.\d+)?|\.\d+) ?(\pL*) ?`)
	// In much of the world 1.500 is fifteen hundred.
	thousandsPattern = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`)
	// YAML 1.1 reads 010 as eight, and YAML 1.2 as ten.
	countPattern = regexp.MustCompile(`^(0|[1-9]\d*(_\d+)*)$`)
)

// ParseSize reads a number of bytes, such as 4096, 512MiB, 1.5 GiB or 64 MB. KB,
// MB, GB and TB are powers of 1,000; KiB, MiB, GiB and TiB (or Ki, Mi, Gi and Ti)
// are powers of 1,024. Letter case is ignored, and so is a fraction of a byte.
func ParseSize(text string) (int64, error) {
	number, unit, rest, ok := cutTerm(squeeze(text))
	if !ok || rest != "" {
		return 0, malformed(text, "size", "512MiB or 64MB")
	}
	scale := sizeUnit(unit)
	switch {
	case scale == 0 && sizeUnit(unit+"b") != 0:
		unit = strings.ToUpper(unit)
		return 0, fmt.Errorf("%s is ambiguous; write %s%siB for powers of 1024, or %[2]s%[3]sB for powers of 1000", quote(text), number, unit)
	case scale == 0:
		return 0, fmt.Errorf("%s has an unknown unit; use B, KiB, MiB, GiB, TiB, KB, MB, GB or TB", quote(text))
	case thousandsPattern.MatchString(number):
		return 0, fmt.Errorf("%s is ambiguous, as the point may separate thousands; write a whole number, in a smaller unit if need be", quote(text))
	case scale == 1 && !countPattern.MatchString(strings.TrimSuffix(number, ".0")):
		return 0, fmt.Errorf("%s is not a plain number of bytes; write digits without leading zeros, or add a unit such as MiB", quote(text))
	}
	size := multiply(number, scale)
	if !size.IsInt64() {
		return 0, fmt.Errorf("%s is too large; a size must be under 8 EiB", quote(text))
	}
	return size.Int64(), nil
}

// sizeUnit returns 0 for an unknown unit.
func sizeUnit(unit string) int64 {
	switch strings.ToLower(unit) {
	case "", "b", "byte", "bytes":
		return 1
	case "kb":
		return 1e3
	case "mb":
		return 1e6
	case "gb":
		return 1e9
	case "tb":
		return 1e12
	case "kib", "ki":
		return 1 << 10
	case "mib", "mi":
		return 1 << 20
	case "gib", "gi":
		return 1 << 30
	case "tib", "ti":
		return 1 << 40
	}
	return 0
}

// FormatSize writes a size exactly, in the largest unit that divides it. ParseSize
// reads back any size that is not negative.
func FormatSize(size int64) string {
	for _, unit := range []string{"TiB", "TB", "GiB", "GB", "MiB", "MB", "KiB", "KB"} {
		if scale := sizeUnit(unit); size != 0 && size%scale == 0 {
			return strconv.FormatInt(size/scale, 10) + unit
		}
	}
	return strconv.FormatInt(size, 10) + "B"
}

// ParseDuration reads a duration such as 200ms, 1h30m, 1d or 10 minutes. A day is
// 24 hours and a week (w) 7 days. Only 0 may go without a unit, and a negative
// duration is refused.
func ParseDuration(text string) (time.Duration, error) {
	rest := squeeze(text)
	if rest == "0" {
		return 0, nil
	}
	total := new(big.Int)
	for {
		number, unit, after, ok := cutTerm(rest)
		scale := durationUnit(unit)
		switch {
		case !ok || unit == "" && after != "":
			return 0, malformed(text, "duration", "200ms, 1h30m or 1d")
		case unit == "":
			return 0, fmt.Errorf("%s is ambiguous without a unit; write %ss for seconds, %[2]sm for minutes or %[2]sms for milliseconds", quote(text), number)
		case unit == "M":
			return 0, fmt.Errorf("%s is ambiguous, as M may mean minutes or months; write %sm for minutes, or use days (d)", quote(text), number)
		case scale == 0:
			return 0, fmt.Errorf("%s has an unknown unit; use ms, s, m, h, d or w", quote(text))
		}
		if !total.Add(total, multiply(number, int64(scale))).IsInt64() {
			return 0, fmt.Errorf("%s is too long; a duration must be under 292 years", quote(text))
		}
		if rest = after; rest == "" {
			return time.Duration(total.Int64()), nil
		}
	}
}

// durationUnit returns 0 for an unknown unit.
func durationUnit(unit string) time.Duration {
	switch strings.ToLower(unit) {
	case "ns":
		return time.Nanosecond
	case "us", "\u00b5s", "\u03bcs":
		return time.Microsecond
	case "ms", "millisecond", "milliseconds":
		return time.Millisecond
	case "s", "sec", "secs", "second", "seconds":
		return time.Second
	case "m", "min", "mins", "minute", "minutes":
		return time.Minute
	case "h", "hr", "hrs", "hour", "hours":
		return time.Hour
	case "d", "day", "days":
		return 24 * time.Hour
	case "w", "week", "weeks":
		return 7 * 24 * time.Hour
	}
	return 0
}

// formatDuration writes a duration exactly, without the parts that are zero.
func formatDuration(d time.Duration) string {
	if d <= 0 {
		return d.String()
	}
	var b strings.Builder
	for _, unit := range []string{"d", "h", "m"} {
		if scale := durationUnit(unit); d >= scale {
			fmt.Fprintf(&b, "%d%s", d/scale, unit)
			d %= scale
		}
	}
	if d > 0 {
		b.WriteString(d.String())
	}
	return b.String()
}

func parseCount(text string, bits int) (uint64, error) {
	digits := strings.TrimSuffix(squeeze(text), ".0") // as some JSON encoders write whole numbers
	if !countPattern.MatchString(digits) {
		return 0, fmt.Errorf("%s is not a plain whole number; write only digits, without separators or leading zeros, such as 1000", quote(text))
	}
	count, err := strconv.ParseUint(strings.ReplaceAll(digits, "_", ""), 10, bits)
	if err != nil {
		return 0, fmt.Errorf("%s is too large; use a smaller number", quote(text))
	}
	return count, nil
}

func parseBool(text string) (bool, error) {
	switch fold(text) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, fmt.Errorf("unknown value %s; write true or false", quote(text))
}

// squeeze trims text and turns each run of white space, of any sort, into a space.
func squeeze(text string) string {
	return strings.Join(strings.Fields(text), " ")
}

func cutTerm(text string) (number, unit, rest string, ok bool) {
	if len(text) > maxQuantityLength {
		return "", "", "", false
	}
	match := termPattern.FindStringSubmatch(text)
	if match == nil {
		return "", "", "", false
	}
	return strings.ReplaceAll(match[1], "_", ""), match[2], text[len(match[0]):], true
}

// multiply scales a number from cutTerm exactly, and rounds the product down.
func multiply(number string, scale int64) *big.Int {
	product, _ := new(big.Rat).SetString(number)
	product.Mul(product, big.NewRat(scale, 1))
	return new(big.Int).Quo(product.Num(), product.Denom())
}

func malformed(text, what, examples string) error {
	switch {
	case strings.Contains(text, ","):
		return fmt.Errorf("%s is ambiguous; write no thousands separator, and a point for a fraction", quote(text))
	case strings.HasPrefix(squeeze(text), "-"):
		return fmt.Errorf("%s is negative; write a positive %s, such as %s", quote(text), what, examples)
	}
	return fmt.Errorf("%s is not a %s; write a number and a unit, such as %s", quote(text), what, examples)
}
