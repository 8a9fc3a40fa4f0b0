package expr

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var spellings = map[string]string{
	"π": "pi", "PI": "pi", "Π": "pi", "exp( 1 / 3 )": "exp(1/3)", "exp(.25)": "exp(0.25)",
	"e^(1/3)": "exp(1/3)", "E**-1": "exp(-1)", "2**10": "2^10", "ln(2)": "log(2)",
	"arctan(1/5)": "atan(1/5)", "artan(1/5)": "atan(1/5)", "ArcSinh(1)": "asinh(1)",
	"√2": "sqrt(2)", "√(1+2)*3": "sqrt(1+2)*3", "√2^3": "sqrt(2)^3", "1\u00a0−\u00a02×3": "1-2*3",
	"-2^2": "-2^2", "(-2)^2": "(-2)^2", "2^(3^2)": "2^3^2", "(2^3)^2": "(2^3)^2", "2^(-1)": "2^-1",
	"1-(2-3)": "1-(2-3)", "(1-2)-3": "1-2-3", "1/(2*3)": "1/(2*3)", "+((1))": "1", "-(1*2)": "-(1*2)",
	"007.50": "7.5", "1E−9": "1e-9", "1_000": "1000", "12.": "12", "0e99999999999999999999": "0",
	"1e999999999": "1e999999999", "100e-5": "0.001", "agm(1, 5)": "agm(1,5)", "2e+3": "2000", "2*e+3": "2*e+3",
}

func TestSpellings(t *testing.T) {
	for typed, normal := range spellings {
		parsed, err := Parse(typed)
		require.NoError(t, err, typed)
		assert.Equal(t, normal, parsed.String(), typed)
	}
}

func TestMistakesPointAtTheirPlace(t *testing.T) {
	for _, c := range []struct {
		typed, reason string
		column        int
	}{
		{"epx(1)", "did you mean exp?", 0},
		{"π+sqr(2)", "did you mean sqrt?", 2},
		{"pie", "did you mean pi?", 0},
		{"zeta(3)", "did you mean zeta3?", 0},
		{"frobnicate", "the names are pi, e,", 0},
		{"exp(0,5)", "0,5 is ambiguous", 5},
		{"sin(pi,e)", "unexpected comma", 6},
		{"agm(1)", "two arguments", 5},
		{"2pi", "write 2*pi", 1},
		{"1.2.3", "one number follows another", 3},
		{"exp(1", "never closed", 3},
		{"1)", "closes nothing", 1},
		{"1+", "ends too early", 2},
		{"exp()", "but found )", 4},
		{"sqrt 2", "needs parentheses", 5},
		{"cos(x)", "solve", 4},
		{"2²", "unexpected character '²'", 1},
		{"1\x1b[2J", `'\x1b'`, 1},
		{"1e9999999999", "1,000,000,000 digits", 0},
		{"1e-99999999999999999999999", "1,000,000,000 digits", 0},
		{" ", "empty", 0},
	} {
		_, err := Parse(c.typed)
		var input *InputError
		require.ErrorAs(t, err, &input, c.typed)
		assert.Contains(t, input.Reason, c.reason, c.typed)
		assert.Equal(t, c.column, input.Column, c.typed)
		assert.NotContains(t, err.Error(), "\x1b")
	}
}

func TestErrorfNamesThePart(t *testing.T) {
	parsed, err := Parse("1 + LN(0)")
	require.NoError(t, err)
	require.EqualError(t, parsed.Errorf(parsed.Root.Args[1], "no good"), "log(0): no good\n  1 + LN(0)\n      ^")
}

func TestLimits(t *testing.T) {
	for _, level := range [][2]string{{"(", ")"}, {"sin(", ")"}, {"-(", ")"}, {"2^(", ")"}, {"-", ""}, {"2^", ""}, {"√", ""}} {
		nest := func(depth int) string {
			return strings.Repeat(level[0], depth) + "1" + strings.Repeat(level[1], depth)
		}
		_, err := Parse(nest(MaxDepth))
		require.NoError(t, err, level)
		_, err = Parse(nest(MaxDepth + 1))
		require.ErrorContains(t, err, "over 200 deep", level)
	}
	longest := strings.Repeat("1+", MaxLength/2-1) + "11"
	_, err := Parse(longest)
	require.NoError(t, err)
	_, err = Parse(longest + "1")
	require.ErrorContains(t, err, "65,537 bytes")
	_, err = Parse(strings.Repeat("√2+", MaxLength/6) + "1")
	require.ErrorContains(t, err, "written out")
}

func TestFileStem(t *testing.T) {
	stem := func(text string, base int) string {
		parsed, err := Parse(text)
		require.NoError(t, err)
		return parsed.FileStem(1000000, base)
	}
	assert.Equal(t, "pi-1000000", stem("π", 10))
	assert.Equal(t, "pi-base16-1000000", stem("pi", 16))
	assert.Regexp(t, `^exp_1_3-[0-9a-f]{8}-1000000$`, stem("exp(1/3)", 10))
	assert.NotEqual(t, stem("exp(1/3)", 10), stem("exp(-1/3)", 10))
}

func forgetOffsets(n *Node) *Node {
	n.offset = 0
	for _, arg := range n.Args {
		forgetOffsets(arg)
	}
	return n
}

func FuzzParse(f *testing.F) {
	for typed := range spellings {
		f.Add(typed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		parsed, err := ParseFunction(typed)
		if err != nil {
			var input *InputError
			require.ErrorAs(t, err, &input)
			require.Less(t, len(err.Error()), 2000)
			return
		}
		again, err := ParseFunction(parsed.String())
		require.NoError(t, err)
		require.Equal(t, forgetOffsets(parsed.Root), forgetOffsets(again.Root))
		require.Regexp(t, `^[a-z0-9][a-z0-9_-]{0,70}$`, parsed.FileStem(1, 36))
	})
}

func TestParseInterval(t *testing.T) {
	ends, err := ParseInterval("[-1, agm(1,2)]")
	require.NoError(t, err)
	assert.Equal(t, "-1", ends[0].String())
	assert.Equal(t, "agm(1,2)", ends[1].String())
	for _, text := range []string{"1", "0,5,1,5", "1,", ",1", "x,1"} {
		_, err := ParseInterval(text)
		require.Error(t, err, text)
	}
}
