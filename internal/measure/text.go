package measure

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/ludolph-cluster/ludolph/internal/solve"
)

// String lays the figures out as tables.
func (f *Figures) String() string {
	return strings.Join([]string{f.productTable(), f.costTable(), f.zeroFinderTable(), f.Job.table()}, "\n\n")
}

// Seconds writes a time to three digits, in a unit that suits it.
func Seconds(seconds float64) string {
	for _, unit := range []struct {
		name string
		size float64
	}{{"ns", 1e-9}, {"µs", 1e-6}, {"ms", 1e-3}, {"s", 1}} {
		if seconds < 999.5*unit.size {
			return fmt.Sprintf("%.3g %s", seconds/unit.size, unit.name)
		}
	}
	return fmt.Sprintf("%.0f s", seconds)
}

func threads(n int) string {
	if n == 1 {
		return "1 thread"
	}
	return fmt.Sprint(n, " threads")
}

// table aligns lines whose cells are separated by tabs.
func table(title string, lines []string) string {
	var text strings.Builder
	aligner := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	_, _ = fmt.Fprint(aligner, title, "\n  ", strings.Join(lines, "\n  ")) // A Builder cannot fail.
	_ = aligner.Flush()
	return text.String()
}

// productTable has a column for each run of sizes in f.Products.
func (f *Figures) productTable() string {
	lines, row := []string{"limbs"}, 0
	for _, p := range f.Products {
		if p.Limbs == f.Products[0].Limbs {
			lines[0] += "\t" + threads(p.Threads)
			row = 0
		}
		if row++; row == len(lines) {
			lines = append(lines, humanize.Comma(int64(p.Limbs)))
		}
		lines[row] += "\t" + Seconds(p.Seconds)
	}
	return table(fmt.Sprintf("Products of two equally long numbers, on the %s kernel", f.Kernel), lines)
}

func (f *Figures) costTable() string {
	lines := []string{"operation\tmeasured\tBrent's bound"}
	for _, c := range f.Costs {
		lines = append(lines, fmt.Sprintf("%s\t%.2f M\t%.2f M", c.Operation, c.M, c.Brent))
	}
	return table(fmt.Sprintf("Costs in units of M, one product of %s limbs on 1 thread", humanize.Comma(int64(f.CostLimbs))), lines)
}

func (f *Figures) zeroFinderTable() string {
	lines := []string{"method\talpha\tcounted\tBrent's constant"}
	for _, z := range f.ZeroFinders {
		name := string(z.Method)
		if letter, ok := map[solve.Name]string{solve.Newton: "p", solve.Secant: "k"}[z.Method]; ok {
			name += fmt.Sprintf(", %s = %d", letter, max(z.Reach, 1))
		}
		lines = append(lines, fmt.Sprintf("%s\t%d\t%.4f\t%.4f", name, z.Alpha, z.Counted, z.Brent))
	}
	return table("Zero finders, in evaluations at full precision, if one at n bits costs n^alpha", lines)
}

func (j Job) table() string {
	var lines []string
	for _, phase := range j.Phases {
		lines = append(lines, phase.Name+"\t"+Seconds(phase.Seconds))
	}
	lines = append(lines, "the whole job\t"+Seconds(j.Seconds))
	return table(fmt.Sprintf("%s to %s digits on %s", j.Expr, humanize.Comma(j.Digits), threads(j.Threads)), lines)
}
