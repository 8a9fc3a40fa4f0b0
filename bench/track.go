package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/ludolph-cluster/ludolph/internal/reference"
)

// timing is the runs of one entrant.
type timing struct {
	entrant
	seconds   []float64
	peakBytes int64 // the highest of any run; 0 if the system does not tell
}

func (t timing) median() float64 {
	sorted := slices.Sorted(slices.Values(t.seconds))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// result has a timing for each entrant of a row that is installed.
type result struct {
	row     row
	timings []timing
}

// witness is the first to have given the digits of some work.
type witness struct{ name, sha256 string }

// track runs entrants, one at a time.
type track struct {
	programs programs
	folder   string
	digits   map[work]witness
}

func newTrack(installed programs, folder string) *track {
	t := &track{programs: installed, folder: folder, digits: map[work]witness{}}
	for _, known := range reference.Rows(1<<62, reference.Series, reference.Functions) {
		if known.Base == 10 {
			t.digits[work{known.Expr, known.Digits}] = witness{"the reference digest", known.SHA256}
		}
	}
	return t
}

// race lets the entrants take turns, so that a drift in the machine's speed
// falls on all alike.
func (t *track) race(ctx context.Context, r row, repeats int) (result, error) {
	outcome := result{row: r}
	for _, e := range r.entrants {
		if t.programs.paths[e.program] != "" {
			outcome.timings = append(outcome.timings, timing{entrant: e})
		}
	}
	for range repeats {
		for i := range outcome.timings {
			if err := t.runOnce(ctx, &outcome.timings[i]); err != nil {
				return result{}, fmt.Errorf("%s: %w", outcome.timings[i].entrant, err)
			}
		}
	}
	return outcome, nil
}

func (t *track) runOnce(ctx context.Context, runs *timing) error {
	folder, err := os.MkdirTemp(t.folder, "run-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	out := filepath.Join(folder, "out.txt")
	cmd := t.programs.command(ctx, runs.entrant, out)
	if !slices.Contains(cmd.Args, out) {
		file, err := os.Create(out)
		if err != nil {
			return err
		}
		defer file.Close()
		cmd.Stdout = file
	}
	var complaints bytes.Buffer
	cmd.Stderr = &complaints

	start := time.Now()
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("%w: %s", err, bytes.TrimSpace(complaints.Bytes()))
	}
	seconds := time.Since(start).Seconds()

	if runs.work.expr == "" {
		seconds, err = readSeconds(out)
	} else {
		runs.peakBytes = max(runs.peakBytes, peakMemory(cmd.ProcessState))
		err = t.checkDigits(runs.entrant, out)
	}
	runs.seconds = append(runs.seconds, seconds)
	return err
}

func readSeconds(path string) (float64, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	return strconv.ParseFloat(string(bytes.TrimSpace(text)), 64)
}

func (t *track) checkDigits(e entrant, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	length := info.Size()
	if e.program == gp {
		length-- // it always ends its last line
	}
	hash := sha256.New()
	if _, err := io.CopyN(hash, file, length); err != nil {
		return err
	}
	digest := hex.EncodeToString(hash.Sum(nil))
	first, known := t.digits[e.work]
	if !known {
		t.digits[e.work] = witness{e.String(), digest}
	} else if digest != first.sha256 {
		return fmt.Errorf("its %d digits of %s disagree with %s", e.work.size, e.work.expr, first.name)
	}
	return nil
}
