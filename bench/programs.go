package main

import (
	"bytes"
	"context"
	"embed"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

//go:embed peers
var drivers embed.FS

// programs has the executables of what is installed.
type programs struct {
	paths       map[program]string
	coordinator string // does Ludolph's whole jobs
}

// findPrograms builds or looks up what the rows need. A peer that is missing
// is left out with a note, unless its place was given.
func findPrograms(ctx context.Context, s settings, rows []row, folder string, notes io.Writer) (programs, error) {
	self, err := os.Executable()
	if err != nil {
		return programs{}, err
	}
	if err := os.CopyFS(folder, drivers); err != nil {
		return programs{}, err
	}
	needed := func(wanted func(entrant) bool) bool {
		return slices.ContainsFunc(rows, func(r row) bool { return slices.ContainsFunc(r.entrants, wanted) })
	}
	found := programs{paths: map[program]string{ludolph: self, wordVectors: self, mathBig: self}}
	if needed(func(e entrant) bool { return e.program == ludolph && e.work.expr != "" }) {
		if found.coordinator, err = s.findCoordinator(ctx, folder); err != nil {
			return programs{}, err
		}
	}
	for _, peer := range []program{flint, gmp, gp} {
		if !needed(func(e entrant) bool { return e.program == peer }) {
			continue
		}
		path, err := s.findPeer(ctx, peer, folder)
		switch {
		case err == nil:
			found.paths[peer] = path
		case peer == flint && s.flint != "":
			return programs{}, fmt.Errorf("cannot use the FLINT under %s: %w", s.flint, err)
		default:
			reason, _, _ := strings.Cut(err.Error(), "\n")
			_, _ = fmt.Fprintf(notes, "leaving out %s: %s\n", peer, reason)
		}
	}
	return found, nil
}

func (s settings) findCoordinator(ctx context.Context, folder string) (string, error) {
	if s.coordinator != "" {
		return exec.LookPath(s.coordinator)
	}
	path := filepath.Join(folder, "coordinator.exe")
	return path, build(ctx, "go", "build", "-o", path, "github.com/ludolph-cluster/ludolph/cmd/coordinator")
}

func (s settings) findPeer(ctx context.Context, peer program, folder string) (string, error) {
	if peer == gp {
		return exec.LookPath("gp")
	}
	path := filepath.Join(folder, "peers", strings.ToLower(string(peer)))
	args := []string{"-O2", "-march=native", "-o", path, path + ".c"}
	if peer == flint {
		if s.flint != "" {
			prefix, err := filepath.Abs(s.flint)
			if err != nil {
				return "", err
			}
			lib := filepath.Join(prefix, "lib")
			args = append(args, "-I"+filepath.Join(prefix, "include"), "-L"+lib, "-Wl,-rpath,"+lib)
		}
		args = append(args, "-lflint", "-lmpfr", "-lpthread")
	}
	return path, build(ctx, s.cc, append(args, "-lgmp", "-lm")...)
}

func build(ctx context.Context, compiler string, args ...string) error {
	if output, err := exec.CommandContext(ctx, compiler, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", compiler, err, bytes.TrimSpace(output))
	}
	return nil
}

// command returns the process for an entrant. It prints the seconds of a
// product or the digits of a job, except that Ludolph writes digits to out.
func (p programs) command(ctx context.Context, e entrant, out string) *exec.Cmd {
	path, size, threads := p.paths[e.program], strconv.FormatInt(e.work.size, 10), strconv.Itoa(e.threads)
	isJob := e.work.expr != ""
	switch {
	case e.program == ludolph && isJob:
		level := "none"
		if e.verify {
			level = "auto"
		}
		return exec.CommandContext(ctx, p.coordinator, "run", e.work.expr, "--digits", size, "--threads", threads,
			"--kernel", e.kernel.String(), "--verify", level, "--quiet",
			"--out", out, "--state", filepath.Join(filepath.Dir(out), "state"))
	case e.program == flint && isJob:
		return exec.CommandContext(ctx, path, "digits", e.work.expr, size, "10", threads)
	case e.program == flint:
		return exec.CommandContext(ctx, path, "mul", size, threads)
	case e.program == gmp:
		return exec.CommandContext(ctx, path, size)
	case e.program == gp:
		// A stack that is large enough from the start spares it computing twice.
		stack := strconv.FormatInt(100*e.work.size+1<<24, 10)
		cmd := exec.CommandContext(ctx, path, "-q", "-f", "-s", stack, "-D", "nbthreads="+threads, "-D", "threadsizemax="+stack)
		cmd.Stdin = strings.NewReader(gpScript(e.work))
		return cmd
	}
	return exec.CommandContext(ctx, path, childWord, string(e.program), e.work.expr, size, threads)
}

// gpScript prints pi or e, whose fractions do not start with a zero.
func gpScript(w work) string {
	value := map[string]string{"pi": "Pi", "e": "exp(1)"}[w.expr]
	return fmt.Sprintf("default(realprecision, %d);\nx = %s;\nprint1(floor(x), \".\", floor(frac(x) * 10^%d));\n",
		w.size+40, value, w.size)
}
