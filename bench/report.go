package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"time"
)

// outcome is Freshline's figure and its best peer's.
type outcome struct {
	freshline, peer float64
	lowerIsBetter   bool
	details         []string
}

// ratio is above 1 if Freshline is better.
func (o outcome) ratio() float64 {
	if o.lowerIsBetter {
		return o.peer / o.freshline
	}
	return o.freshline / o.peer
}

// byThroughput compares the first contender with the fastest of the others.
func byThroughput(results []measured) outcome {
	fastest := slices.MaxFunc(results[1:], func(a, b measured) int { return cmp.Compare(a.perSecond, b.perSecond) })
	o := outcome{freshline: results[0].perSecond, peer: fastest.perSecond}
	for _, m := range results {
		o.details = append(o.details, m.String())
	}
	return o
}

func (m measured) String() string {
	return fmt.Sprintf("%-24s %10.0f ops/s  p50 %8v  p99 %8v  server CPU %8v/op", m.name, m.perSecond, brief(m.p50), brief(m.p99), brief(m.serverCPU))
}

// brief rounds to three digits.
func brief(d time.Duration) time.Duration {
	unit := time.Duration(1)
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit)
}

type result struct {
	benchCase
	outcome
}

func (r result) print(w io.Writer) {
	verdict := "met"
	if r.ratio() < r.target {
		verdict = "MISSED"
	}
	fmt.Fprintf(w, "%s: ratio %.2f, target %.1f %s\n", r.name, r.ratio(), r.target, verdict)
	for _, line := range r.details {
		fmt.Fprintln(w, "  "+line)
	}
}

func (r result) printJSON(w io.Writer) {
	round := func(v float64) float64 { return math.Round(v*1e4) / 1e4 }
	_ = json.NewEncoder(w).Encode(struct {
		Case      string  `json:"case"`
		Freshline float64 `json:"freshline"`
		Peer      float64 `json:"peer"`
		Ratio     float64 `json:"ratio"`
	}{r.name, round(r.freshline), round(r.peer), round(r.ratio())})
}

// drawChart draws each ratio as a bar from 1, on a logarithmic scale.
func drawChart(results []result) []byte {
	const width, row, top, parity, octave = 720, 30, 50, 250.0, 110.0
	x := func(ratio float64) float64 { return parity + octave*math.Log2(min(max(ratio, 0.5), 14)) }
	height := top + row*len(results) + 10
	var svg bytes.Buffer
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13">`+"\n", width, height)
	fmt.Fprintf(&svg, `<rect width="100%%" height="100%%" fill="#fff"/><text x="10" y="18">Freshline as a ratio to its peer. Right of 1 is better; the tick is the target.</text>`+"\n")
	for _, ratio := range []float64{0.5, 1, 2, 4, 8} {
		fmt.Fprintf(&svg, `<path d="M%.0f %d V%d" stroke="#ccc"/><text x="%.0f" y="%d" text-anchor="middle" fill="#555">%g</text>`+"\n", x(ratio), top-4, height-10, x(ratio), top-9, ratio)
	}
	for i, r := range results {
		y, end, colour := top+row*i, x(r.ratio()), "#2a7f62"
		if r.ratio() < r.target {
			colour = "#c0552b"
		}
		fmt.Fprintf(&svg, `<text x="10" y="%d">%s</text><rect x="%.1f" y="%d" width="%.1f" height="18" fill="%s"/>`, y+18, r.name, min(end, parity), y+4, math.Abs(end-parity), colour)
		fmt.Fprintf(&svg, `<path d="M%.1f %d v26" stroke="#000" stroke-width="2"/><text x="%.1f" y="%d">%.2f</text>`+"\n", x(r.target), y, max(end, parity, x(r.target))+6, y+18, r.ratio())
	}
	svg.WriteString("</svg>\n")
	return svg.Bytes()
}
