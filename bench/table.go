package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/ludolph-cluster/ludolph/internal/measure"
)

func listRows(w io.Writer, rows []row) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, r := range rows {
		var names []string
		for _, e := range r.entrants {
			names = append(names, e.String())
		}
		line := r.name + "\t" + strings.Join(names, "; ")
		if r.slow {
			line += " (slow: only when -rows names it)"
		}
		if _, err := fmt.Fprintln(table, line); err != nil {
			return err
		}
	}
	return table.Flush()
}

// ratio is how many times as long as the row's first entrant another took.
func (r result) ratio(t timing) float64 { return t.median() / r.timings[0].median() }

// lines has fixed widths because each row is printed as soon as it is done.
func (r result) lines(withHeading bool) string {
	var text strings.Builder
	line := func(name, entrant, median, ratio, memory string) {
		padded := fmt.Sprintf("%-22s %-21s %9s %8s  %s", name, entrant, median, ratio, memory)
		text.WriteString(strings.TrimRight(padded, " ") + "\n")
	}
	if withHeading {
		line("row", "program", "median", "/ ours", "peak memory")
	}
	for i, t := range r.timings {
		name, ratio, memory := r.row.name, "", ""
		if i > 0 {
			name, ratio = "", fmt.Sprintf("%.2f", r.ratio(t))
		}
		if t.peakBytes > 0 {
			perDigit := float64(t.peakBytes) / float64(t.work.size)
			memory = fmt.Sprintf("%s, %.1f bytes a digit", humanize.Bytes(uint64(t.peakBytes)), perDigit)
		}
		line(name, t.String(), measure.Seconds(t.median()), ratio, memory)
	}
	return text.String()
}

// summary gives the geometric mean and the least of each peer's ratios in each
// group of rows.
func summary(results []result) string {
	var text strings.Builder
	for _, g := range []group{smallProducts, largeProducts, functions} {
		for _, peer := range []program{flint, gmp, mathBig} {
			var ratios []float64
			var logs float64
			for _, r := range results {
				if i := slices.IndexFunc(r.timings, func(t timing) bool { return t.program == peer }); i >= 0 && r.row.group == g {
					ratio := r.ratio(r.timings[i])
					ratios = append(ratios, ratio)
					logs += math.Log(ratio)
				}
			}
			if len(ratios) > 1 {
				fmt.Fprintf(&text, "%s, %d rows: %s takes %.2f times our time in the geometric mean, and %.2f at the least\n",
					g, len(ratios), peer, math.Exp(logs/float64(len(ratios))), slices.Min(ratios))
			}
		}
	}
	return text.String()
}
