package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/ludolph-cluster/ludolph/internal/measure"
)

// The picture's size, and the edges of the area inside the axes.
const (
	plotWidth, plotHeight = 720, 420
	plotLeft, plotRight   = 70, 620
	plotTop, plotBottom   = 50, 360
)

// axis maps whole decades, from 10^low to 10^high, to pixels.
type axis struct{ low, high, from, to float64 }

func newAxis(from, to float64) axis { return axis{math.Inf(1), math.Inf(-1), from, to} }

func (a *axis) include(value float64) {
	a.low = min(a.low, math.Floor(math.Log10(value)+1e-9))
	a.high = max(a.high, math.Ceil(math.Log10(value)-1e-9), a.low+1)
}

func (a axis) place(value float64) float64 {
	return a.from + (math.Log10(value)-a.low)/(a.high-a.low)*(a.to-a.from)
}

// writePlot draws time against digits, both on logarithmic scales.
func writePlot(path string, results []result) error {
	curves := map[program][]timing{}
	x, y := newAxis(plotLeft, plotRight), newAxis(plotBottom, plotTop)
	for _, r := range results {
		for _, t := range r.timings {
			if r.row.plotted && t.note == "" {
				curves[t.program] = append(curves[t.program], t)
				x.include(float64(t.work.size))
				y.include(t.median())
			}
		}
	}
	if len(curves) == 0 {
		return errors.New("nothing to plot: run some of the rows pi-1eN")
	}

	var svg picture
	svg.add(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="sans-serif" font-size="13">`, plotWidth, plotHeight)
	svg.add(`<rect width="100%%" height="100%%" fill="white"/>`)
	svg.add(`<text x="%d" y="28" font-size="16">Time to write pi in decimal (threads: %d)</text>`, plotLeft, curves[ludolph][0].threads)
	svg.grid(x, y)
	for _, curve := range []struct {
		program program
		color   string
	}{{gp, "#009e73"}, {flint, "#d55e00"}, {ludolph, "#0072b2"}} {
		svg.curve(curves[curve.program], curve.color, x, y)
	}
	svg.add(`</svg>`)
	return os.WriteFile(path, []byte(svg.String()), 0o644)
}

type picture struct{ strings.Builder }

func (p *picture) add(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

func (p *picture) grid(x, y axis) {
	for power := x.low; power <= x.high; power++ {
		at := x.place(math.Pow(10, power))
		p.add(`<path d="M%.1f %d V%d" stroke="#ddd"/>`, at, plotTop, plotBottom)
		p.add(`<text x="%.1f" y="%d" text-anchor="middle">10<tspan dy="-6" font-size="10">%.0f</tspan></text>`, at, plotBottom+22, power)
	}
	for power := y.low; power <= y.high; power++ {
		seconds := math.Pow(10, power)
		p.add(`<path d="M%d %.1f H%d" stroke="#ddd"/>`, plotLeft, y.place(seconds), plotRight)
		p.add(`<text x="%d" y="%.1f" text-anchor="end">%s</text>`, plotLeft-8, y.place(seconds)+4, measure.Seconds(seconds))
	}
	p.add(`<text x="%d" y="%d" text-anchor="middle">digits</text>`, (plotLeft+plotRight)/2, plotBottom+45)
}

func (p *picture) curve(timings []timing, color string, x, y axis) {
	if len(timings) == 0 {
		return
	}
	var points []string
	var across, down float64
	for _, t := range timings {
		across, down = x.place(float64(t.work.size)), y.place(t.median())
		points = append(points, fmt.Sprintf("%.1f,%.1f", across, down))
		p.add(`<circle cx="%.1f" cy="%.1f" r="3.5" fill="%s"/>`, across, down, color)
	}
	p.add(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`, strings.Join(points, " "), color)
	p.add(`<text x="%.1f" y="%.1f" fill="%s">%s</text>`, across+9, down+4, color, timings[0].program)
}
