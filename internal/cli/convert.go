package cli

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ludolph-cluster/ludolph/internal/digits"
	"github.com/ludolph-cluster/ludolph/internal/output"
	"github.com/ludolph-cluster/ludolph/mp"
	"github.com/ludolph-cluster/ludolph/verify"
)

type convertedDigits struct {
	Digits int64  `json:"digits"`
	Base   int    `json:"base"`
	SHA256 string `json:"sha256"`
}

// conversion is the flags of digits convert.
type conversion struct {
	console *console
	out     outFlags
	cpu     cpuFlags
	toBase  int
}

func convertCommand(c *console) *cobra.Command {
	v := &conversion{console: c}
	cmd := &cobra.Command{
		Use:   "convert FILE --out FILE",
		Short: "Write a file's digits in another format or base",
		Example: `  coordinator digits convert pi.txt --out pi.txt.zst
  coordinator digits convert pi.txt --out pi.ycd --block-size 1m
  coordinator digits convert pi.txt --out pi-hex.txt --to-base 16`,
		Args: named("FILE"),
	}
	v.out.register(cmd.Flags())
	v.cpu.register(cmd.Flags())
	cmd.Flags().Var(parsed(&v.toBase, "B", parseBase), "to-base", "write those digits in this base that the file determines")
	return fileCommand(c, cmd, &fileFlags{}, v.run)
}

func (v *conversion) run(ctx context.Context, n *digits.Number, _ []string) error {
	if v.out.path == "" {
		return badInputf("where should the digits go? add --out FILE, or --out - for standard output")
	}
	result := convertedDigits{Digits: 1, Base: n.Base}
	if v.toBase != 0 {
		result.Base = v.toBase
	}
	target, err := v.out.target(v.console, "", result.Digits, result.Base)
	if err != nil {
		return err
	}
	stop := v.console.reading(n)
	defer stop()

	write := func(w io.Writer) error { return n.WritePlain(ctx, w) }
	switch {
	case result.Base != n.Base:
		arithmetic, err := mp.NewContext(v.cpu.options())
		if err != nil {
			return err
		}
		var text string
		if text, target.Digits, err = n.Rebase(ctx, arithmetic, result.Base); err != nil {
			return err
		}
		write = func(w io.Writer) error {
			_, err := io.Copy(w, io.LimitReader(strings.NewReader(text), int64(len(text)))) // in pieces, not as one copy
			return err
		}
	case strings.EqualFold(filepath.Ext(target.Path), ".ycd"):
		// Its headers come first and need the length.
		if target.Digits, err = n.Len(ctx); err != nil {
			return err
		}
	}
	if target.Digits == 0 {
		return badInputf("%s has no digits after the point", n.Path)
	}
	if result.SHA256, result.Digits, err = writeChecked(target, write); err != nil {
		return err
	}
	stop()
	if v.console.json {
		return v.console.printJSON(result)
	}
	if target.Stream == nil {
		v.console.notef("wrote %s to %s", describeDigits(result.Digits, result.Base), target.Path)
	}
	return nil
}

// writeChecked lets a text appear at its target only if it reads back as it
// was written. It returns its SHA-256 and its digits after the point.
func writeChecked(target output.Target, write func(io.Writer) error) (sum string, fractionDigits int64, err error) {
	draft, err := target.Begin()
	if err != nil {
		return "", 0, badInput(err)
	}
	defer draft.Discard()
	written, read, fraction := sha256.New(), sha256.New(), afterPoint{}
	if err := write(io.MultiWriter(draft, written, &fraction)); err != nil {
		return "", 0, err
	}
	stored, err := draft.ReadBack()
	if err != nil {
		return "", 0, err
	}
	_, err = io.Copy(read, stored)
	_ = stored.Close() // It was only read.
	if err != nil {
		return "", 0, err
	}
	got, want := fmt.Sprintf("%x", read.Sum(nil)), fmt.Sprintf("%x", written.Sum(nil))
	if got != want {
		return "", 0, &verify.Mismatch{Check: "read-back", Got: got, Want: want}
	}
	return got, fraction.digits, draft.Commit(nil)
}

// afterPoint counts the digits that follow the point.
type afterPoint struct {
	seen   bool
	digits int64
}

func (a *afterPoint) Write(p []byte) (int, error) {
	fraction := p
	if !a.seen {
		_, fraction, a.seen = bytes.Cut(p, []byte("."))
	}
	a.digits += int64(len(fraction))
	return len(p), nil
}
