package cli

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/pflag"
)

// An environment gives values to the flags that the command line leaves out.
type environment struct {
	get  func(string) string
	used []string // the flags that it has set
}

// typedOnly annotates a flag that has no variable.
const typedOnly = "typed-only"

func variableOf(flag string) string {
	return "FRESHLINE_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// apply takes an empty variable as unset.
func (e *environment) apply(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(f *pflag.Flag) {
		text := e.get(variableOf(f.Name))
		if err != nil || text == "" || f.Changed || f.Name == "help" || f.Name == "version" || f.Annotations[typedOnly] != nil {
			return
		}
		if cause := f.Value.Set(text); cause != nil {
			err = badInput("invalid value %.100q for %s: %v", text, variableOf(f.Name), cause)
			return
		}
		f.Changed = true
		e.used = append(e.used, f.Name)
	})
	return err
}

// attribute names the variable behind each flag that a message mentions and the
// user never typed.
func (e *environment) attribute(message string) string {
	var notes strings.Builder
	for _, flag := range e.used {
		if regexp.MustCompile(`--` + regexp.QuoteMeta(flag) + `($|[^a-z-])`).MatchString(message) {
			fmt.Fprintf(&notes, " (--%s is set by %s)", flag, variableOf(flag))
		}
	}
	return message + notes.String()
}
