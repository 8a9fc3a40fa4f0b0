package digits

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/ludolph-cluster/ludolph/verify"
)

// pump copies a stream that was just opened, and closes it.
func pump(ctx context.Context, w io.Writer, stream io.ReadCloser, openErr error) (int64, error) {
	if openErr != nil {
		return 0, openErr
	}
	defer stream.Close()
	return io.CopyBuffer(struct{ io.Writer }{w}, cancellable{ctx, stream}, make([]byte, bufferSize))
}

type cancellable struct {
	ctx    context.Context
	stream io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.stream.Read(p)
}

// Show writes up to count digits from a position on, and returns how many
// there were.
func (n *Number) Show(ctx context.Context, w io.Writer, position, count int64) (int64, error) {
	stream, err := n.From(position)
	return pump(ctx, w, readCloser{io.LimitReader(stream, count), stream}, err)
}

// Len counts the digits after the point.
func (n *Number) Len(ctx context.Context) (int64, error) {
	stream, err := n.From(1)
	return pump(ctx, io.Discard, stream, err)
}

// Count tallies the digits after the point.
func (n *Number) Count(ctx context.Context) (verify.Tally, error) {
	tally, err := verify.NewTally(n.Base)
	if err != nil {
		return tally, err
	}
	stream, err := n.From(1)
	_, err = pump(ctx, &tally, stream, err)
	return tally, err
}

// ChiSquared measures how far counts are from being equal. It has one degree
// of freedom less than there are counts.
func ChiSquared(counts []int64) (sum float64) {
	var total int64
	for _, count := range counts {
		total += count
	}
	expected := float64(total) / float64(len(counts))
	for _, count := range counts {
		if expected > 0 {
			sum += (float64(count) - expected) * (float64(count) - expected) / expected
		}
	}
	return sum
}

// Plain returns the number as we write it: sign, integer part, point, fraction.
func (n *Number) Plain() (io.ReadCloser, error) {
	all, err := n.All()
	if err != nil {
		return nil, err
	}
	sign := ""
	if n.Negative {
		sign = "-"
	}
	return readCloser{io.MultiReader(strings.NewReader(sign), io.LimitReader(all, n.IntegerDigits), strings.NewReader("."), all), all}, nil
}

// WritePlain copies Plain to w.
func (n *Number) WritePlain(ctx context.Context, w io.Writer) error {
	stream, err := n.Plain()
	_, err = pump(ctx, w, stream, err)
	return err
}

// ErrPattern is wrapped by the error for a pattern that is not digits.
var ErrPattern = errors.New("the pattern must be digits")

// Find returns the position of the first match after the point. If there is
// none, it returns 0 and the number of digits searched.
func (n *Number) Find(ctx context.Context, pattern string) (position, searched int64, err error) {
	f := &finder{pattern: []byte(strings.ToLower(strings.Join(strings.Fields(pattern), "")))}
	if len(f.pattern) == 0 || cleanPrefix(f.pattern, n.Base) < len(f.pattern) {
		return 0, 0, fmt.Errorf("%w in base %d, and %q is not", ErrPattern, n.Base, pattern)
	}
	stream, err := n.From(1)
	if searched, err = pump(ctx, f, stream, err); errors.Is(err, errFound) {
		err = nil
	}
	return f.position, searched, err
}

var errFound = errors.New("found")

// finder looks for a pattern in what is written to it.
type finder struct {
	pattern  []byte
	window   []byte // begins with the end of the last write, in which a match may start
	passed   int64  // digits before the window
	position int64
}

func (f *finder) Write(p []byte) (int, error) {
	f.window = append(f.window, p...)
	if i := bytes.Index(f.window, f.pattern); i >= 0 {
		f.position = f.passed + int64(i) + 1
		return 0, errFound
	}
	drop := max(len(f.window)-len(f.pattern)+1, 0)
	f.window, f.passed = f.window[:copy(f.window, f.window[drop:])], f.passed+int64(drop)
	return len(p), nil
}
