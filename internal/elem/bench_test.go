package elem

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/mp"
)

// BenchmarkFunctions times both routes on one thread, without radix conversion.
func BenchmarkFunctions(b *testing.B) {
	for _, text := range []string{
		"pi", "e", "exp(1/3)", "log(2)", "log(10)", "sqrt(2)", "2^(1/3)", "sin(1/3)", "atan(1/5)", "exp(sqrt(2))",
		"log(pi)", "sin(e)", "atan(e)", "agm(1,sqrt(2))", "zeta3", "catalan", "euler",
	} {
		for _, digits := range []int64{1e4, 1e6, 1e7} {
			for _, route := range []Route{First, Second} {
				b.Run(fmt.Sprintf("%s,digits=%d,route=%d", strings.ReplaceAll(text, "/", "÷"), digits, route+1), func(b *testing.B) {
					analysis := mustAnalyze(b, text, Request{Digits: digits, Base: 10})
					for b.Loop() {
						require.NoError(b, newContext(b).Do(b.Context(), func(c *mp.Context) error {
							Evaluate(Direct(c), analysis, digits*3322/1000, route)
							return nil
						}))
					}
				})
			}
		}
	}
}
