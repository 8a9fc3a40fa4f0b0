package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/ludolph-cluster/ludolph/internal/expr"
	"github.com/ludolph-cluster/ludolph/internal/measure"
	"github.com/ludolph-cluster/ludolph/mp"
	"github.com/ludolph-cluster/ludolph/verify"
)

// benchDigits is the length of the whole job, unless the products are shorter.
const benchDigits = 10_000_000

func benchCommand(c *console) *cobra.Command {
	var cpu cpuFlags
	limbs := int64(measure.MostLimbs)
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure this machine",
		Long: `Measure products by size and thread count, the Newton operations in units of one product,
the cost of each zero finder, and a whole job by phase. It takes under a minute.`,
		Example: `  coordinator bench
  coordinator bench --kernel avx2 --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if limbs < measure.FewestLimbs || limbs > measure.MostLimbs {
				return badInputf("--limbs must be between %d and %d", measure.FewestLimbs, measure.MostLimbs)
			}
			figures, err := measureMachine(cmd.Context(), c, cpu.options(), int(limbs))
			switch {
			case err != nil:
				return err
			case c.json:
				return c.printJSON(figures)
			}
			return c.printf("%s", figures)
		},
	}
	cpu.register(cmd.Flags())
	cmd.Flags().Var(parsed(&limbs, "N", expr.ParsePositiveCount), "limbs", "the longest operands, in words of 64 bits; less takes less time and memory")
	return cmd
}

func measureMachine(ctx context.Context, c *console, options mp.Options, limbs int) (*measure.Figures, error) {
	figures := &measure.Figures{Kernel: options.Kernel.String()}
	steps := slices.Concat(figures.Steps(options, limbs), []measure.Step{{
		Name: "a whole job",
		Run: func(ctx context.Context) (err error) {
			figures.Job, err = measureJob(ctx, options, min(benchDigits, 10*limbs))
			return err
		},
	}})
	var current atomic.Int64
	defer c.showProgress(func() progress {
		i := current.Load()
		return progress{phase: steps[i].Name, done: float64(i) / float64(len(steps))}
	})()
	for i, step := range steps {
		current.Store(int64(i))
		if err := step.Run(ctx); err != nil {
			return nil, fmt.Errorf("measuring %s: %w", step.Name, err)
		}
	}
	return figures, nil
}

// measureJob goes through the run command, so that it times what a user gets.
func measureJob(ctx context.Context, options mp.Options, digits int) (measure.Job, error) {
	folder, err := os.MkdirTemp("", "ludolph-bench-")
	if err != nil {
		return measure.Job{}, err
	}
	defer os.RemoveAll(folder)
	var stdout, stderr bytes.Buffer
	status := execute(ctx, coordinatorCommand, newConsole(&stdout, &stderr, func(string) string { return "" }), []string{
		"run", "pi", "--digits", strconv.Itoa(digits), "--json", "--quiet",
		"--kernel", options.Kernel.String(), "--threads", strconv.Itoa(options.Threads),
		"--out", filepath.Join(folder, "pi.txt"), "--state", filepath.Join(folder, "state"),
	})
	if status != statusDone {
		complaint := strings.TrimPrefix(strings.TrimSpace(stderr.String()), "coordinator: ")
		return measure.Job{}, withStatus(status, errors.New(complaint))
	}
	report, err := verify.ParseReport(stdout.Bytes())
	return measure.Job{
		Expr: report.Expr, Digits: report.Digits, Threads: options.Threads, Seconds: report.Seconds, Phases: report.Phases,
	}, err
}
