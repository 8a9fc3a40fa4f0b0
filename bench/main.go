// Command bench runs Ludolph and whichever peers are installed in turn, checks
// that their digits agree, and prints median times, ratios and peak memory.
//
//	go run ./bench -list
//	go run ./bench -flint /opt/flint -rows 'pi-1e[5-8]$' -repeats 3 -plot docs/pi.svg
//
// The peers are FLINT 3 (products and digits), GMP (products), PARI/GP (digits)
// and math/big (both). The first two need a C compiler for the drivers in
// peers/. Nothing is downloaded. Start at rows.go.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"slices"
	"syscall"
)

type settings struct {
	rows, plot             string
	list                   bool
	repeats, threads       int
	coordinator, flint, cc string
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func parseFlags(args []string, stderr io.Writer) (settings, error) {
	var s settings
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&s.rows, "rows", "", "run the rows whose names match this `regexp` (default all but the slow ones)")
	flags.BoolVar(&s.list, "list", false, "name the rows instead of running them")
	flags.IntVar(&s.repeats, "repeats", 3, "runs of each program in a row")
	flags.IntVar(&s.threads, "threads", runtime.GOMAXPROCS(0), "threads on both sides")
	flags.StringVar(&s.plot, "plot", "", "write the times of the rows pi-1eN to this SVG `file`")
	flags.StringVar(&s.coordinator, "coordinator", "", "the `program` to measure (default built from this tree)")
	flags.StringVar(&s.flint, "flint", os.Getenv("FLINT_PREFIX"), "the `prefix` under which FLINT 3 is installed, or FLINT_PREFIX")
	flags.StringVar(&s.cc, "cc", cmp.Or(os.Getenv("CC"), "cc"), "the C `compiler`, or CC")
	if err := flags.Parse(args); err != nil {
		return s, err
	}
	if flags.NArg() > 0 {
		return s, fmt.Errorf("unexpected argument %q: choose rows with -rows", flags.Arg(0))
	}
	if s.repeats < 1 || s.threads < 1 {
		return s, errors.New("-repeats and -threads must be at least 1")
	}
	return s, nil
}

func (s settings) selectRows() ([]row, error) {
	pattern, err := regexp.Compile(s.rows)
	if err != nil {
		return nil, fmt.Errorf("-rows: %w", err)
	}
	rows := slices.DeleteFunc(allRows(s.threads), func(r row) bool {
		return !pattern.MatchString(r.name) || r.slow && s.rows == "" && !s.list
	})
	if len(rows) == 0 {
		return nil, fmt.Errorf("no row matches %q: -list names them", s.rows)
	}
	return rows, nil
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	if len(args) > 0 && args[0] == childWord {
		return runChild(ctx, args[1:], stdout)
	}
	s, err := parseFlags(args, stderr)
	if err != nil {
		return err
	}
	rows, err := s.selectRows()
	if err != nil {
		return err
	}
	if s.list {
		return listRows(stdout, rows)
	}

	folder, err := os.MkdirTemp("", "ludolph-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	installed, err := findPrograms(ctx, s, rows, folder, stderr)
	if err != nil {
		return err
	}
	track := newTrack(installed, folder)
	var results []result
	for _, r := range rows {
		result, err := track.race(ctx, r, s.repeats)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		results = append(results, result)
		if _, err := io.WriteString(stdout, result.lines(len(results) == 1)); err != nil {
			return err
		}
	}
	if _, err := io.WriteString(stdout, summary(results)); err != nil || s.plot == "" {
		return err
	}
	return writePlot(s.plot, results)
}
