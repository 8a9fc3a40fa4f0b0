package digits

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"
)

// Comparison is how two numbers relate, as far as the shorter one goes.
type Comparison struct {
	// Agreed is the number of digits after the point that are the same.
	Agreed int64
	Differ bool
	// Position is that of the first difference, and 0 if that is in the sign
	// or the integer part.
	Position int64
	// First and Second are some digits of each from there on.
	First, Second string
	// RoundedUp says that the first is the second, correctly rounded to its
	// length. It is only known if the second is longer.
	RoundedUp bool
}

const excerpt = 20

// Compare finds the first difference between two numbers of one base.
func Compare(ctx context.Context, first, second *Number) (Comparison, error) {
	if first.Base != second.Base {
		return Comparison{}, formatError(second.Path, 0, "its digits are in base %d, and those of %s in base %d: convert one with --to-base",
			second.Base, first.Path, first.Base)
	}
	width := max(first.IntegerDigits, second.IntegerDigits)
	var streams [2]*bufio.Reader
	for i, n := range []*Number{first, second} {
		all, err := n.All()
		if err != nil {
			return Comparison{}, err
		}
		defer all.Close()
		padding := io.LimitReader(zeros{}, width-n.IntegerDigits)
		streams[i] = bufio.NewReaderSize(cancellable{ctx, io.MultiReader(padding, all)}, bufferSize)
	}
	same, differ, err := skipCommon(streams[0], streams[1])
	if err != nil {
		return Comparison{}, err
	}
	if first.Negative != second.Negative {
		return Comparison{Differ: true, First: signOf(first), Second: signOf(second)}, nil
	}
	c := Comparison{Agreed: max(same-width, 0), Differ: differ}
	if differ {
		a, _ := streams[0].Peek(excerpt) // a short excerpt will do
		b, _ := streams[1].Peek(excerpt)
		c.Position, c.First, c.Second = max(same-width+1, 0), string(a), string(b)
		c.RoundedUp = isRoundedUp(streams[0], streams[1], first.Base)
	}
	return c, nil
}

func signOf(n *Number) string {
	if n.Negative {
		return "-"
	}
	return "+"
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { return copy(p, strings.Repeat("0", min(len(p), 4096))), nil }

// skipCommon reads both streams up to their first difference, or the end of one.
func skipCommon(a, b *bufio.Reader) (same int64, differ bool, err error) {
	for {
		for _, stream := range []*bufio.Reader{a, b} {
			if _, err := stream.Peek(1); err == io.EOF {
				return same, false, nil
			} else if err != nil {
				return same, false, err
			}
		}
		n := min(a.Buffered(), b.Buffered())
		x, _ := a.Peek(n) // these are buffered, so nothing can fail
		y, _ := b.Peek(n)
		if differ = !bytes.Equal(x, y); differ {
			for n = 0; x[n] == y[n]; {
				n++
			}
		}
		_, _ = a.Discard(n)
		_, _ = b.Discard(n)
		if same += int64(n); differ {
			return same, true, nil
		}
	}
}

// isRoundedUp reports whether, from their first difference on, rounded is one
// unit of its last digit above exact, and what exact has after that is half a
// unit or more.
func isRoundedUp(rounded, exact *bufio.Reader, base int) bool {
	for first := true; ; first = false {
		r, err := rounded.ReadByte()
		if err != nil {
			return err == io.EOF && isHalfOrMore(exact, base)
		}
		e, err := exact.ReadByte()
		if err != nil || (first && values[r] != values[e]+1) || (!first && (r != '0' || e != symbols[base-1])) {
			return false
		}
	}
}

func isHalfOrMore(fraction *bufio.Reader, base int) bool {
	for {
		// In an odd base, a half is the middle digit for ever.
		if c, err := fraction.ReadByte(); err != nil || 2*int(values[c]) != base-1 {
			return err == nil && 2*int(values[c]) >= base
		}
	}
}

// Where says where the difference is, for a message.
func (c Comparison) Where() string {
	if c.Position == 0 {
		return "before the point"
	}
	return fmt.Sprintf("at position %d", c.Position)
}
