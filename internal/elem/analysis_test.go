package elem

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/expr"
)

var tenDigits = Request{Digits: 10, Base: 10}

func TestBadInputNamesThePartAtFault(t *testing.T) {
	for text, want := range map[string]string{
		"1+log(0)":                "log(0): the argument must be positive",
		"log(-pi)":                "log(-pi): the argument must be positive",
		"log(sin(pi))":            "cannot be told from the edge",
		"2*sqrt(-1)":              "sqrt(-1): the argument must be 0 or more",
		"sqrt(-exp(-10^30))":      "the argument must be 0 or more",
		"asin(2)":                 "asin(2): the argument must be from -1 to 1",
		"acos(-1-1e-500)":         "the argument must be from -1 to 1",
		"acosh(0.999)":            "the argument must be 1 or more",
		"atanh(1)":                "strictly between -1 and 1",
		"agm(1,-2)":               "each argument must be 0 or more",
		"1/0":                     "1/0: division by zero",
		"0*(1/0)":                 "1/0: division by zero",
		"1/(pi-pi)":               "1/(pi-pi): division by zero",
		"1/(4*atan(1)-pi)":        "the divisor cannot be told from zero at 100,000 digits",
		"tan(pi/2)":               "tan(pi/2): the argument cannot be told from a pole",
		"0^-1":                    "0^-1: division by zero",
		"(-8)^(1/3)":              "the base must be 0 or more",
		"(-1)^1e999999":           "too long to tell whether it is odd",
		"exp(10^30)":              "exp(10^30): its integer part has about 10^30 digits, and the limit is 1,000,000,000",
		"exp(2302585093)":         "about 1,000,000,00",
		"exp(1e999999999)":        "the limit is 1,000,000,000",
		"cosh(-10^30)":            "the limit is 1,000,000,000",
		"10^10^9":                 "the limit is 1,000,000,000",
		"1e999999999*10":          "the limit is 1,000,000,000",
		"9^9^9^9":                 "the limit is 1,000,000,000",
		"0.5^-1e30":               "the limit is 1,000,000,000",
		"1/exp(-10^30)":           "past the limit of 1,000,000,000 digits",
		"exp(1e99999999*sin(pi))": "too much precision",
		"1/sin(1e999999999)":      "too much precision",
	} {
		_, err := analyze(text, tenDigits)
		var input *expr.InputError
		if assert.ErrorAs(t, err, &input, text) {
			assert.Contains(t, input.Reason, want, text)
		}
	}
}

func TestRefinementHasABudget(t *testing.T) {
	if !long() {
		t.Skip("takes seconds; set LUDOLPH_TEST_LONG=1")
	}
	var text strings.Builder
	for k := 1; k <= 2000; k++ {
		fmt.Fprintf(&text, "+1/(sin(%d*pi)+1e-90000)", k)
	}
	_, err := analyze(text.String(), tenDigits)
	require.ErrorContains(t, err, "too much precision")
}

func TestFormulaIsChecked(t *testing.T) {
	_, err := analyze("pi", Request{Digits: 1, Base: 10, Formula: "leibniz"})
	require.ErrorContains(t, err, "unknown formula")
	_, err = analyze("e", Request{Digits: 1, Base: 10, Formula: Machin})
	require.ErrorContains(t, err, "no pi in it")
}

func TestHugeValuesWithinTheLimitsAreOnlyEstimated(t *testing.T) {
	for text, bits := range map[string]int64{
		"1e999999999": 3321928092, "9.9e999999999": 3321928095, "exp(2302585092)": 3321928094,
		"9^9^9": 1228093895, "sin(1e999999999)": 1, "cos(2^10^9)": 1,
	} {
		assert.Equal(t, bits, mustAnalyze(t, text, tenDigits).Log2Bound(), text)
	}
}

func TestKinds(t *testing.T) {
	for kind, texts := range map[Kind][]string{
		Rational: {
			"1/8", "exp(0)", "sqrt(9/4)", "8^(1/3)", "(27/8)^(-2/3)", "1e-9", "log(1)+acos(1)+acosh(1)", "cos(0)*cosh(0)",
			"0*pi", "pi-pi", "0^0", "agm(2,2)", "(7^999)^(1/333)", "10^1000000+1/3",
		},
		Irrational: {"pi", "e", "phi", "exp(-22/7)", "sqrt(2)", "2^(1/3)", "22/7-pi", "1/pi", "log(2)", "tan(1)"},
		Unknown:    {"sin(pi)", "log(e)", "sqrt(2)^2", "pi+e", "euler", "(1+1/10^20)^(10^20)", "sqrt(2)*sqrt(8)"},
	} {
		for _, text := range texts {
			assert.Equal(t, kind, mustAnalyze(t, text, tenDigits).Kind(), text)
		}
	}
}

func TestAwkwardValuesAreProved(t *testing.T) {
	for text, want := range map[string]string{
		"1/10":                       "0.1000000000",
		"-8^(1/3)":                   "-2.0000000000",
		"(-2)^-3":                    "-0.1250000000",
		"(-1)^(10^30+1)":             "-1.0000000000",
		"exp(0)":                     "1.0000000000",
		"exp(1/10^50)":               "1.0000000000",
		"exp(-1/10^50)":              "0.9999999999",
		"exp(1e-999999999)":          "1.0000000000",
		"exp(-1e-999999999)":         "0.9999999999",
		"1/5-exp(-1e-999999999)/2":   "-0.2999999999",
		"-3/exp(1e-999999999)":       "-2.9999999999",
		"exp(-1000)":                 "0.0000000000",
		"-exp(-10^30)":               "-0.0000000000",
		"exp(-1e999999999)":          "0.0000000000",
		"1-exp(-10^30)*pi":           "0.9999999999",
		"sqrt(exp(-10^30))":          "0.0000000000",
		"log(exp(-10^15))":           "-1000000000000000.0000000000",
		"0.5^1e30":                   "0.0000000000",
		"(-0.5)^(10^30+1)":           "-0.0000000000",
		"-1e-999999999":              "-0.0000000000",
		"sin(-1e-999999999)":         "-0.0000000000",
		"cos(1e-999999999)":          "0.9999999999",
		"cosh(1e-999999)":            "1.0000000000",
		"tanh(-10^30)":               "-0.9999999999",
		"atan(1e999999999)":          "1.5707963267",
		"asinh(-1e999999999)":        "-2302585091.3846077715",
		"log(1e-999999999)":          "-2302585090.6914605910",
		"1e999999*sinh(pi/1e999999)": "3.1415926535",
		"(1+1/10^20)^(10^20)":        "2.7182818284",
		"(1+1e-5000)^1e5000":         "2.7182818284",
		"(exp(1e-900)-1)*1e900*pi":   "3.1415926535",
		"1e900*sin(pi+e/1e900)":      "-2.7182818284",
		"asin(1)+acos(-1)":           "4.7123889803",
		"agm(1,1e-999999)":           "0.0000006821",
	} {
		for _, route := range []Route{First, Second} {
			got, proved := digitsOf(t, text, tenDigits, route, 4096)
			assert.Equal(t, want, got, text)
			assert.True(t, proved, text)
		}
	}
}

func TestValuesOnABoundaryStayThere(t *testing.T) {
	for text, want := range map[string]string{"sin(pi)": "0.0000000000", "log(e)": "1.0000000000", "sqrt(2)^2": "2.0000000000"} {
		got, proved := digitsOf(t, text, tenDigits, First, 4096)
		assert.Equal(t, want, got, text)
		assert.False(t, proved, text)
	}
}

func TestLongestExpressions(t *testing.T) {
	var harmonic strings.Builder
	for k := 1; k <= 9000; k++ {
		fmt.Fprintf(&harmonic, "+1/%d", k)
	}
	for text, want := range map[string]string{
		harmonic.String():                                            "9.6822510757",
		"e" + strings.Repeat("+e", 29_999):                           "81548.4548537713",
		strings.Repeat("cos(", 200) + "1" + strings.Repeat(")", 200): "0.7390851332",
	} {
		got, _ := digitsOf(t, text, tenDigits, First, 0)
		assert.Equal(t, want, got, text[:20])
	}
}
