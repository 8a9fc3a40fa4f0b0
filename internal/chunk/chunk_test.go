package chunk

import (
	"bytes"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// fixtureValue has, at 256 bytes a chunk, a compressed chunk and a short raw one.
var fixtureValue = []byte(strings.Repeat("31415926", 32) + "the end")

func pack(t testing.TB, key string, value []byte, size int) []byte {
	t.Helper()
	var packed bytes.Buffer
	_, err := Pack(t.Context(), &packed, key, bytes.NewReader(value), Options{Size: size})
	require.NoError(t, err)
	return packed.Bytes()
}

func unpack(t testing.TB, key string, packed []byte, offset, length int) ([]byte, error) {
	t.Helper()
	value, err := OpenPacked(key, Local(bytes.NewReader(packed)), int64(len(packed)))
	if err != nil {
		return nil, err
	}
	data := make([]byte, length)
	return data, value.ReadAt(t.Context(), data, int64(offset))
}

func TestReadsVersion1(t *testing.T) {
	packed, err := os.ReadFile("testdata/v1.chunks")
	require.NoError(t, err)
	value, err := unpack(t, "job/value", packed, 0, len(fixtureValue))
	require.NoError(t, err)
	assert.Equal(t, fixtureValue, value)
}

func TestAnyRangeComesBack(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		value := slices.Concat(noise(rapid.IntRange(0, 900).Draw(r, "noise")), make([]byte, rapid.IntRange(0, 900).Draw(r, "zeros")))
		from := rapid.IntRange(0, len(value)).Draw(r, "from")
		to := rapid.IntRange(from, len(value)).Draw(r, "to")
		got, err := unpack(t, "k", pack(t, "k", value, rapid.IntRange(7, 600).Draw(r, "size")), from, to-from)
		require.NoError(r, err)
		require.True(r, bytes.Equal(value[from:to], got))
	})
}

func TestEveryFlippedBitAndEveryCutIsDamage(t *testing.T) {
	packed := pack(t, "k", fixtureValue, 256)
	for bit := range 8 * len(packed) {
		damaged := bytes.Clone(packed)
		damaged[bit/8] ^= 1 << (bit % 8)
		_, err := unpack(t, "k", damaged, 0, len(fixtureValue))
		require.ErrorIs(t, err, ErrDamaged, "bit %d", bit)
	}
	for size := range len(packed) {
		_, err := unpack(t, "k", packed[:size], 0, len(fixtureValue))
		require.ErrorIs(t, err, ErrDamaged, "%d bytes", size)
	}
}

func TestChunksAreBoundToTheirKeyAndPlace(t *testing.T) {
	const size = 100
	value, stored := noise(2*size), size+overhead
	packed := pack(t, "k", value, size)
	for name, wrong := range map[string][]byte{
		"swapped": slices.Concat(packed[stored:2*stored], packed[:stored], packed[2*stored:]),
		"foreign": slices.Concat(pack(t, "other", value, size)[:stored], packed[stored:]),
		"renamed": pack(t, "other", value, size),
	} {
		_, err := unpack(t, "k", wrong, 0, size)
		require.ErrorIs(t, err, ErrDamaged, name)
	}
}

func TestLaterVersionIsNotTakenForDamage(t *testing.T) {
	record := Layout{Key: "k", ChunkSize: 1}.Encode()
	record[2]++
	_, err := DecodeLayout("k", appendChecksum(record[:len(record)-checksumSize], "k"))
	require.ErrorIs(t, err, ErrVersion)
}

func TestNoiseIsToldFromText(t *testing.T) {
	for _, size := range []int{4096, 64 << 10, DefaultSize} {
		data := noise(size)
		assert.True(t, looksLikeNoise(data))
		for i, b := range data {
			data[i] = "0123456789abcdefghijklmnopqrstuvwxyz"[b%36]
		}
		assert.False(t, looksLikeNoise(data))
	}
}

func FuzzPacked(f *testing.F) {
	f.Add(pack(f, "k", fixtureValue, 256))
	f.Fuzz(func(t *testing.T, packed []byte) {
		if value, err := unpack(t, "k", packed, 0, len(fixtureValue)); err == nil {
			require.Equal(t, fixtureValue, value)
		}
	})
}
