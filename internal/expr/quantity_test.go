package expr

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var counts = map[string]int64{
	"1000000": 1e6, "1_000_000": 1e6, "1,000": 1000, "1.000": 1000, "1.000.000": 1e6, "1\u00a0000": 1000,
	"1e6": 1e6, "2.5e7": 25e6, "2.500e7": 25e6, "10^6": 1e6, "2^30": 1 << 30, "2**10": 1024,
	"50k": 50e3, "1m": 1e6, "25M": 25e6, "1b": 1e9, "1g": 1e9, "1t": 1e12, "1.250m": 1250e3, "1,000k": 1e6,
	"0": 0, "0k": 0, "1^99999999999999999999": 1, "10^16": 1e16, "9999999999999999": 1e16 - 1,
}

func TestParseCount(t *testing.T) {
	for text, want := range counts {
		got, err := ParseCount(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for reason, texts := range map[string][]string{
		"not a count":        {"", "ten", "1,5", "1,5m", "1,0000", "1,000.000.000", "5x", "0x10"},
		"not a whole number": {"1.5", "0.100", "1e-3", "1.0001k"},
		"limit of 10^16":     {"10000000000000001", "1e17", "2^64", "1e99999999999999999999", "99999999999999999999^2"},
		"1 or more":          {"0", "-5"},
	} {
		for _, text := range texts {
			_, err := ParsePositiveCount(text)
			require.ErrorContains(t, err, reason, text)
		}
	}
}

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{"512MiB": 512 << 20, "8GB": 8e9, "8g": 8e9, "1.5 GiB": 3 << 29, "100": 100, "2Ki": 2048} {
		got, err := ParseSize(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "GB", "-1g", "1,5GB", "8 gigs", "1i", "1e30"} {
		_, err := ParseSize(text)
		require.Error(t, err, text)
	}
}

func TestParseRate(t *testing.T) {
	for text, want := range map[string]float64{"10Gbit": 1.25e9, "1Gbps": 125e6, "8Mb/s": 1e6, "8M": 1e6, "100MB/s": 1e8, "1GBit/s": 125e6} {
		got, err := ParseRate(text)
		require.NoError(t, err, text)
		assert.InEpsilon(t, want, got, 1e-15, text)
	}
	for _, text := range []string{"", "fast", "0Gbit", "-1Gbit", "1e999bit"} {
		_, err := ParseRate(text)
		require.Error(t, err, text)
	}
}

func FuzzQuantities(f *testing.F) {
	for text := range counts {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if count, err := ParseCount(text); err == nil {
			again, err := ParseCount(strconv.FormatInt(count, 10))
			require.NoError(t, err)
			require.Equal(t, count, again)
		}
		if size, err := ParseSize(text); err == nil {
			require.GreaterOrEqual(t, size, int64(0))
		}
		if rate, err := ParseRate(text); err == nil {
			require.Positive(t, rate)
		}
	})
}
