package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const barWidth = 40

// showProgress draws a bar until stop is called: in place on a terminal, and
// elsewhere as a line every few seconds.
func showProgress(w io.Writer, total int, done func() int64) (stop func()) {
	every, end := 5*time.Second, "\n"
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		every, end = 100*time.Millisecond, "\r"
	}
	draw := func(end string) {
		n := done()
		filled := int(barWidth * n / int64(total))
		_, _ = fmt.Fprintf(w, "[%s%s] %3d%% %d/%d%s", strings.Repeat("#", filled), strings.Repeat(".", barWidth-filled), 100*n/int64(total), n, total, end)
	}
	ticker, stopped := time.NewTicker(every), make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for {
			select {
			case <-ticker.C:
				draw(end)
			case <-stopped:
				draw("\n")
				return
			}
		}
	})
	return func() {
		ticker.Stop()
		close(stopped)
		drawing.Wait()
	}
}
