package cachedef

import (
	"fmt"
	"strconv"
	"strings"
)

// A fieldError says what is wrong with one field, in a form that lets Parse find
// the field's line.
type fieldError struct {
	cache string // empty if the name itself is at fault
	level int    // from 1; 0 for a field of the cache itself
	field string
	cause string
}

func refuse(field, format string, args ...any) *fieldError {
	return &fieldError{field: field, cause: fmt.Sprintf(format, args...)}
}

func (e *fieldError) Error() string {
	var b strings.Builder
	if e.cache != "" {
		fmt.Fprintf(&b, "cache %s: ", quote(e.cache))
	}
	if e.level > 0 {
		fmt.Fprintf(&b, "level %d: ", e.level)
	}
	if e.field != "" {
		b.WriteString(e.field + ": ")
	}
	return b.String() + e.cause
}

// quote renders a user's text for an error message. Every echo goes through it,
// because a URL with a password can be pasted into any field.
func quote(text string) string {
	if strings.Contains(text, "@") || strings.Contains(text, "://") {
		return "(not shown, as it may hold a password)"
	}
	const most = 200
	if len(text) > most {
		return strconv.Quote(text[:most]) + "..."
	}
	return strconv.Quote(text)
}

// fold removes the differences of spelling that carry no meaning: letter case,
// and the separators between words.
func fold(word string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || r == ' ' {
			return -1
		}
		return r
	}, strings.ToLower(strings.TrimSpace(word)))
}

// suggest is the remedy for a word that is none of the choices.
func suggest(word string, choices []string) string {
	word = fold(word)
	best, least := "", 1+min(2, len(word)/2)
	for _, choice := range choices {
		if len(word) > 2*len(choice) {
			continue
		}
		if d := editDistance(word, fold(choice)); d < least {
			best, least = choice, d
		}
	}
	if best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "use one of: " + strings.Join(choices, ", ")
}

// editDistance is the Levenshtein distance, in bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
