package cachedef

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/encoding"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// DecodeText turns a file into the UTF-8 that the YAML scanner accepts, keeping
// its line numbers.
//
// Bytes in a legacy code page become U+FFFD. No guess at the code page is needed:
// they are harmless in a comment, and refused in a value.
func DecodeText(data []byte) (string, error) {
	data, err := detectEncoding(data).NewDecoder().Bytes(data)
	if err != nil {
		return "", fmt.Errorf("the file is not readable text; save it as UTF-8: %w", err)
	}
	// Joining files leaves byte-order marks in the middle, and text copied from a
	// web page is indented with no-break spaces.
	text := strings.NewReplacer("\ufeff", "", "\u00a0", " ", "\r\n", "\n", "\r", "\n").Replace(string(data))
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of Windows's copy command

	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if strings.ContainsFunc(line, func(r rune) bool { return r != '\t' && unicode.IsControl(r) }) {
			return "", fmt.Errorf("line %d: there is a control character; the file must be YAML or JSON text, best saved as UTF-8", i+1)
		}
		lines[i] = strings.TrimRight(line, " \t")
	}
	text = strings.Join(lines, "\n")

	// The scanner refuses two things that JSON allows: a tab in place of any space,
	// and an escaped slash.
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		text = strings.NewReplacer("\t", " ", `\\`, `\\`, `\/`, "/").Replace(text)
	}
	return text, nil
}

// detectEncoding goes by the byte-order mark or, as the YAML specification does,
// by the zero bytes of a first character that is ASCII.
func detectEncoding(data []byte) encoding.Encoding {
	has := func(offset int, prefix string) bool {
		return len(data) >= offset && bytes.HasPrefix(data[offset:], []byte(prefix))
	}
	switch {
	case has(0, "\x00\x00"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has(2, "\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has(0, "\xfe\xff"), has(0, "\x00"):
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	case has(0, "\xff\xfe"), has(1, "\x00"):
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	}
	return utf.UTF8
}
