package chunk

import (
	"fmt"
	"runtime"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// maxCoders bounds the memory that zstd's tables take, at a few MiB each.
const maxCoders = 4

var encoder = sync.OnceValues(func() (*zstd.Encoder, error) {
	return zstd.NewWriter(nil,
		zstd.WithEncoderLevel(zstd.SpeedFastest),
		// Digits have no repeats to find: all the gain is in entropy coding.
		zstd.WithAllLitEntropyCompression(true),
		zstd.WithEncoderCRC(false),
		zstd.WithWindowSize(128<<10),
		zstd.WithLowerEncoderMem(true),
		zstd.WithEncoderConcurrency(min(runtime.GOMAXPROCS(0), maxCoders)))
})

var decoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil,
		zstd.WithDecoderMaxMemory(1<<20),
		zstd.WithDecoderConcurrency(min(runtime.GOMAXPROCS(0), maxCoders)))
})

// looksLikeNoise samples data and reports whether equal bytes meet about as
// rarely as in random data, which the limbs of a large number resemble.
func looksLikeNoise(data []byte) bool {
	const samples = 512
	// An odd stride visits every byte position within a word.
	stride := len(data)/samples | 1
	var counts [256]int
	seen, equalPairs := 0, 0
	for i := 0; i < len(data); i += stride {
		equalPairs += counts[data[i]]
		counts[data[i]]++
		seen++
	}
	pairs := seen * (seen - 1) / 2
	return equalPairs <= 2*pairs/256
}

// compress appends the zstd form of data to dst, and reports whether that
// saves enough to pay for decoding it.
func compress(dst, data []byte) ([]byte, bool) {
	zstdEncoder, err := encoder()
	if err != nil {
		return nil, false
	}
	packed := zstdEncoder.EncodeAll(data, dst)
	return packed, len(packed)-len(dst) < len(data)-len(data)/16
}

// decompress fills dst exactly.
func decompress(dst, payload []byte) error {
	zstdDecoder, err := decoder()
	if err != nil {
		return fmt.Errorf("start zstd: %w", err)
	}
	plain, err := zstdDecoder.DecodeAll(payload, dst[:0])
	if err != nil || len(plain) != len(dst) {
		return fmt.Errorf("%w: it does not decompress", ErrDamaged)
	}
	if len(dst) > 0 && &plain[0] != &dst[0] {
		copy(dst, plain)
	}
	return nil
}
