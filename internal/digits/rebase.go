package digits

import (
	"context"
	"math"
	"strings"

	"github.com/ludolph-cluster/ludolph/mp"
)

// Rebase returns the number as plain text in another base, with as many digits
// as all numbers that begin with its digits have in common. It works in memory.
func (n *Number) Rebase(ctx context.Context, c *mp.Context, base int) (text string, digits int64, err error) {
	var all strings.Builder
	stream, err := n.All()
	if _, err = pump(ctx, &all, stream, err); err != nil {
		return "", 0, err
	}
	known := int64(all.Len()) - n.IntegerDigits
	digits = int64(float64(known)*math.Log(float64(n.Base))/math.Log(float64(base))) + 1
	var straddles bool
	err = c.Do(ctx, func(c *mp.Context) error {
		z := c.Integers()
		scaled, err := z.Parse(all.String(), n.Base)
		if err != nil {
			return err
		}
		all.Reset()
		// The number is scaled/from, plus less than 1/from. With to <= from,
		// that doubt reaches across at most one boundary between new digits.
		from, to := z.Pow(z.New(int64(n.Base)), known), z.Pow(z.New(int64(base)), digits)
		for to.Cmp(from) > 0 {
			to, _ = z.DivWord(to, uint64(base))
			digits--
		}
		quotient, remainder := z.QuoRem(z.Mul(scaled, to), from)
		straddles = z.Add(remainder, to).Cmp(from) > 0
		text = z.Text(quotient, base)
		return nil
	})
	if err != nil {
		return "", 0, err
	}
	text = strings.Repeat("0", int(max(digits+1-int64(len(text)), 0))) + text
	integer, fraction := text[:int64(len(text))-digits], text[int64(len(text))-digits:]
	if straddles {
		// The next number up changes the last digit that is not the highest.
		fraction = strings.TrimRight(fraction, symbols[base-1:base])
		fraction = fraction[:max(len(fraction)-1, 0)]
	}
	if fraction == "" {
		return "", 0, formatError(n.Path, 0, "its %d digits after the point determine none in base %d", known, base)
	}
	if n.Negative {
		integer = "-" + integer
	}
	return integer + "." + fraction, int64(len(fraction)), nil
}
