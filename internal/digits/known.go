package digits

import "strings"

// Known is a value that files are recognised as.
type Known struct {
	Name string
	// Digits returns the integer part and at least [KnownDigits] digits of the
	// fraction of its absolute value, or nothing if it cannot.
	Digits func(base int) (integer, fraction string)
}

// KnownDigits is how many digits recognition looks at.
const KnownDigits = 64

// likeness is how some digits resemble a known value.
type likeness struct {
	name    string
	base    int
	integer string
	// fractionOnly says that the digits begin after the point.
	fractionOnly bool
	misses       int
}

// recognise returns the known value that the first digits of a file are, in
// one of the bases, which come likeliest first. A few digits may be wrong,
// since that is what people want to find. With integerDigits < 0 the file has
// no point, and may or may not begin with the integer part.
func recognise(first string, integerDigits int64, bases []int, known []Known) (best likeness, found bool) {
	first = first[:min(len(first), KnownDigits)]
	allowed := len(first) / 16
	if integerDigits >= 0 {
		allowed = max(allowed, 1)
	} else if len(first) < 3 {
		return best, false
	}
	best.misses = allowed + 1
	for i, base := range bases {
		if i > 0 && len(first) < 8 {
			break // too few digits to overrule the likeliest base
		}
		for _, value := range known {
			integer, fraction := value.Digits(base)
			for _, fractionOnly := range []bool{false, true} {
				want, before := integer+fraction, int64(len(integer))
				if fractionOnly {
					want, before = fraction, 0
				}
				if integer == "" || (integerDigits >= 0 && integerDigits != before) {
					continue
				}
				misses := differences(first, want)
				if !strings.HasPrefix(first, want[:before]) {
					misses++ // so that 3.6 is a wrong pi and not a wrong phi
				}
				switch {
				case misses < best.misses:
					best, found = likeness{value.Name, base, integer, fractionOnly, misses}, true
				case misses == best.misses && base == best.base && value.Name != best.name:
					found = false
				}
			}
		}
	}
	return best, found
}

func differences(a, b string) (count int) {
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			count++
		}
	}
	return count
}

// candidateBases lists the given base alone, or else all, the shown one first.
func candidateBases(given, shown int) []int {
	if given != 0 {
		return []int{given}
	}
	bases := []int{shown}
	for base := 2; base <= len(symbols); base++ {
		if base != shown {
			bases = append(bases, base)
		}
	}
	return bases
}
