package output

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/zeebo/xxh3"
)

const longestStem = 40

var (
	operators = strings.NewReplacer("-", " minus ", "+", " plus ", "*", " times ", "/", " over ", "^", " to ")
	unsafeRun = regexp.MustCompile(`[^a-z0-9.]+`)
)

// DefaultName names a file after a job, such as pi-1000000.txt or
// exp-1-over-3-500-base16.txt, with characters that every system accepts.
func DefaultName(expression string, digits int64, base int) string {
	stem := unsafeRun.ReplaceAllString(operators.Replace(strings.ToLower(expression)), "-")
	stem = strings.Trim(stem, "-.")
	if stem == "" || len(stem) > longestStem {
		stem = fmt.Sprintf("%.*s%08x", longestStem-8, stem, uint32(xxh3.HashString(expression)))
	}
	if base != 10 {
		return fmt.Sprintf("%s-%d-base%d.txt", stem, digits, base)
	}
	return fmt.Sprintf("%s-%d.txt", stem, digits)
}
