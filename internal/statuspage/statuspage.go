// Package statuspage serves a node's status page, and the figures that it shows.
package statuspage

import (
	"crypto/sha256"
	_ "embed" // for the page
	"encoding/base64"
	"io"
	"net/http"
	"strings"
)

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// Page serves the page with a status code. It is one document that is the same on
// every node and holds no figures, so it can be served without a token and then
// ask for one.
func Page(code int) http.Handler {
	// A browser hashes the text after it has normalized line ends.
	css, js := strings.ReplaceAll(style, "\r\n", "\n"), strings.ReplaceAll(script, "\r\n", "\n")
	page := strings.NewReplacer("<style></style>", "<style>"+css+"</style>", "<script></script>", "<script>"+js+"</script>").Replace(markup)
	// Trusted Types with no policy make the browser refuse any text as markup.
	policy := "default-src 'none'; script-src " + hash(js) + "; style-src " + hash(css) + "; connect-src 'self'; img-src data:; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		setHeaders(w, "text/html; charset=utf-8", policy)
		w.WriteHeader(code)
		_, _ = io.WriteString(w, page)
	})
}

func hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

func setHeaders(w http.ResponseWriter, contentType, policy string) {
	h := w.Header()
	h.Set("Content-Type", contentType)
	h.Set("Content-Security-Policy", policy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "no-referrer")
	h.Set("Cache-Control", "no-store")
}
