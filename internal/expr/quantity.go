package expr

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// MaxCount is the largest number of digits or position.
const MaxCount = 10_000_000_000_000_000

var (
	// Groups of three are thousands, after any one kind of separator.
	groupedPattern = regexp.MustCompile(`^[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+|(?:\.[0-9]{3})+|(?: [0-9]{3})+|(?:'[0-9]{3})+)`)
	powerPattern   = regexp.MustCompile(`^([0-9]+) ?(?:\^|\*\*) ?([0-9]+)$`)

	countPowers = map[string]int64{"": 0, "k": 3, "m": 6, "b": 9, "g": 9, "t": 12}
)

// ParseCount reads a whole number from 0 to [MaxCount], such as 1,000, 2.5e7,
// 2^30 or 50k.
func ParseCount(text string) (int64, error) {
	tidied := tidy(text)
	if parts := powerPattern.FindStringSubmatch(tidied); parts != nil {
		return powerCount(text, parts[1], parts[2])
	}
	number, unit, ok := splitQuantity(tidied)
	power, known := countPowers[unit]
	if !ok || !known {
		return 0, Errorf("%q is not a count; write a whole number like 1000000, 1,000,000, 1e6, 10^6 or 1m", abbreviate(text))
	}
	number.Exponent += power
	if number.Exponent < 0 {
		return 0, Errorf("%q is not a whole number", abbreviate(text))
	}
	if number.float() > 2*MaxCount {
		return 0, countTooLarge(text)
	}
	if number.Digits == "" {
		return 0, nil
	}
	count, err := strconv.ParseInt(number.Digits+strings.Repeat("0", int(number.Exponent)), 10, 64)
	if err != nil || count > MaxCount {
		return 0, countTooLarge(text)
	}
	return count, nil
}

// ParsePositiveCount is [ParseCount] for digits and positions, which start at 1.
func ParsePositiveCount(text string) (int64, error) {
	count, err := ParseCount(text)
	if err == nil && count == 0 || strings.HasPrefix(tidy(text), "-") {
		return 0, Errorf("%q is too small: it must be 1 or more", abbreviate(text))
	}
	return count, err
}

func powerCount(text, baseText, exponentText string) (int64, error) {
	// On overflow ParseInt saturates, which is past the limit as well.
	base, _ := strconv.ParseInt(baseText, 10, 64)
	exponent, _ := strconv.ParseInt(exponentText, 10, 64)
	count := int64(1)
	for range min(exponent, 64) {
		if base > 0 && count > MaxCount/base {
			return 0, countTooLarge(text)
		}
		count *= base
	}
	return count, nil
}

func countTooLarge(text string) error {
	return Errorf("%q is past the limit of 10^16", abbreviate(text))
}

// ParseSize reads a number of bytes, such as 512MiB, 8GB or 8g. Only units
// with an i are powers of 1024.
func ParseSize(text string) (int64, error) {
	size, ok := scaled(strings.TrimSuffix(tidy(text), "b"))
	if !ok {
		return 0, Errorf("%q is not a size; write it like 512MiB, 8GB or 8g", abbreviate(text))
	}
	if size >= 1<<62 {
		return 0, Errorf("%q is past the limit of 4 EiB", abbreviate(text))
	}
	return int64(math.Round(size)), nil
}

var ratePattern = regexp.MustCompile(`^(.*?)(bits?|b|)(?:/s|ps)?$`)

// ParseRate reads the speed of a network and returns it in bytes per second.
// It takes bits (10Gbit, 10Gbps, 10G) unless a capital B says bytes (100MB/s).
func ParseRate(text string) (float64, error) {
	var rate float64
	parts := ratePattern.FindStringSubmatch(tidy(text))
	if parts != nil {
		rate, _ = scaled(parts[1])
	}
	if rate < 1 || math.IsInf(rate, 0) {
		return 0, Errorf("%q is not a rate of 1 bit a second or more; write it like 10Gbit, 100Mbit or 125MB/s", abbreviate(text))
	}
	if parts[2] == "b" && strings.Contains(text, "B") {
		return rate, nil
	}
	return rate / 8, nil
}

// scaled reads a number followed by a prefix such as k, g or gi.
func scaled(text string) (float64, bool) {
	number, prefix, ok := splitQuantity(text)
	if !ok || prefix == "" {
		return number.float(), ok
	}
	letter, binary := strings.CutSuffix(prefix, "i")
	steps := strings.Index("kmgtpe", letter) + 1
	if len(letter) != 1 || steps == 0 {
		return 0, false
	}
	if binary {
		return math.Ldexp(number.float(), 10*steps), true
	}
	number.Exponent += int64(3 * steps)
	return number.float(), true
}

// tidy lowers the case and turns each run of blanks into one space.
func tidy(text string) string {
	return strings.ToLower(strings.Join(strings.FieldsFunc(text, isBlank), " "))
}

// splitQuantity separates a leading number from its unit.
func splitQuantity(text string) (number Decimal, unit string, ok bool) {
	text = strings.TrimPrefix(text, "+")
	grouped := groupedPattern.FindString(text)
	// Before a unit or an exponent a single point is a decimal point: 1.250m.
	if grouped != "" && (grouped == text || strings.Count(grouped, ".") != 1) {
		rest := text[len(grouped):]
		if rest != "" && rest[0] >= '0' && rest[0] <= '9' {
			return Decimal{}, "", false
		}
		text = strings.NewReplacer(",", "", ".", "", " ", "", "'", "").Replace(grouped) + rest
	}
	literal := numberPattern.FindString(text)
	if literal == "" {
		return Decimal{}, "", false
	}
	return readDecimal(literal), strings.TrimSpace(text[len(literal):]), true
}

// float returns the nearest float64, which may be infinite.
func (d Decimal) float() float64 {
	value, _ := strconv.ParseFloat(d.String(), 64)
	return value
}
