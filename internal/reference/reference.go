// Package reference gives tests the digests of results that other programs
// computed: FLINT for values and PARI/GP for zeros. Start with [Rows].
package reference

import (
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

//go:embed digests.tsv
var table string

// Set is a family of rows.
type Set string

// The sets.
const (
	Series    Set = "series"    // pi, e and exp(p/q)
	Functions Set = "functions" // any other expression
	Solve     Set = "solve"     // a zero of Expr close to Near
)

// Row is one known result.
type Row struct {
	Set        Set
	Expr       string
	Near       string // empty unless Set is Solve
	Base       int
	Digits     int64
	LastDigits string
	SHA256     string // of the result as text, with no final newline
}

// Rows returns the rows of the given sets that have at most maxDigits digits.
func Rows(maxDigits int64, sets ...Set) []Row {
	var rows []Row
	for _, line := range strings.Split(strings.TrimSpace(table), "\n")[1:] {
		if row := parse(line); row.Digits <= maxDigits && slices.Contains(sets, row.Set) {
			rows = append(rows, row)
		}
	}
	return rows
}

// Find returns the row for a value. It panics if there is none, which is a
// mistake in the calling test.
func Find(expr string, base int, digits int64) Row {
	for _, row := range Rows(digits, Series, Functions, Solve) {
		if row.Expr == expr && row.Base == base && row.Digits == digits {
			return row
		}
	}
	panic(fmt.Sprintf("reference: no row for %s to %d digits in base %d", expr, digits, base))
}

// Name labels a subtest. It has no slash, which would start another level.
func (r Row) Name() string {
	return fmt.Sprintf("%s,%d,base%d", strings.ReplaceAll(r.Expr, "/", "÷"), r.Digits, r.Base)
}

// Check reports how text, a result with no final newline, differs from the row.
func (r Row) Check(text []byte) error {
	sum := sha256.Sum256(text)
	if hex.EncodeToString(sum[:]) == r.SHA256 {
		return nil
	}
	tail := text[max(0, len(text)-len(r.LastDigits)):]
	return fmt.Errorf("%s: wrong digest: %d bytes ending in %s, should end in %s", r.Name(), len(text), tail, r.LastDigits)
}

func parse(line string) Row {
	fields := strings.Split(strings.TrimSpace(line), "\t")
	row := Row{
		Set:        Set(fields[0]),
		Expr:       fields[1],
		Base:       int(integer(fields[3])),
		Digits:     integer(fields[4]),
		LastDigits: fields[5],
		SHA256:     fields[6],
	}
	if row.Set == Solve {
		row.Near = fields[2]
	}
	return row
}

func integer(field string) int64 {
	n, err := strconv.ParseInt(field, 10, 64)
	if err != nil {
		panic(err)
	}
	return n
}
