package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"golang.org/x/term"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
)

// escape makes text safe for a terminal: whatever is not printable, direction
// marks and stray bytes included, becomes a Go escape sequence.
func escape(text string) string {
	var b strings.Builder
	for text != "" {
		r, n := utf8.DecodeRuneInString(text)
		if strconv.IsPrint(r) && (r != utf8.RuneError || n > 1) {
			b.WriteRune(r)
		} else {
			quoted := strconv.Quote(text[:n])
			b.WriteString(quoted[1 : len(quoted)-1])
		}
		text = text[n:]
	}
	return b.String()
}

// A table is rows of cells, which are escaped when it is written.
type table [][]string

func (t *table) add(cells ...any) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = fmt.Sprint(cell)
	}
	*t = append(*t, row)
}

// writeTables puts an empty line between tables.
func writeTables(w io.Writer, tables ...table) error {
	var text strings.Builder
	for i, t := range tables {
		if i > 0 {
			text.WriteByte('\n')
		}
		for _, row := range t {
			for j, cell := range row {
				if j > 0 {
					text.WriteByte('\t')
				}
				text.WriteString(escape(cell))
			}
			text.WriteByte('\n')
		}
	}
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(aligned, text.String()); err != nil {
		return err
	}
	return aligned.Flush()
}

// A message is protobuf inside JSON, under the schema's field names. False, zero
// and empty are written out, so that a script need not know the defaults.
type message struct{ proto.Message }

func (m message) MarshalJSON() ([]byte, error) {
	return protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}.Marshal(m.Message)
}

// A definition is a message with only the fields that are set, as in a cache file.
type definition struct{ proto.Message }

func (d definition) MarshalJSON() ([]byte, error) {
	return protojson.MarshalOptions{UseProtoNames: true}.Marshal(d.Message)
}

// writeJSON writes one line.
func writeJSON(w io.Writer, value any) error {
	return json.NewEncoder(w).Encode(value)
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
