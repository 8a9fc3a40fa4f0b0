// Package chunk is the byte format that all stores share: a value is cut into
// checksummed chunks that can be read one by one.
//
// Start with [Split] and [Layout.Read], which turn a value into chunks and
// back. [Pack] and [Packed] keep those chunks in one file or object.
// docs/formats.md describes the bytes.
package chunk

import (
	"encoding/binary"
	"errors"
	"fmt"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/ludolph-cluster/ludolph/internal/fault"
)

// Sizes of the part of a value that one chunk holds. The largest leaves room
// for headers in a NATS message of 1 MiB.
const (
	DefaultSize = 512 << 10
	MaxSize     = 960 << 10
)

const (
	magic        = "LC"
	version      = 1
	headerSize   = 16
	checksumSize = 8
	overhead     = headerSize + checksumSize
)

// The encodings of a chunk's payload.
const (
	encodingRaw byte = iota
	encodingZstd
)

// ErrDamaged marks stored bytes that are not what was written.
var ErrDamaged = errors.New("stored data is damaged")

// ErrVersion marks intact data in a format that this release does not know.
var ErrVersion = errors.New("stored data comes from another release")

// buffer has room for the largest chunk.
type buffer [MaxSize + overhead]byte

var buffers = sync.Pool{New: func() any { return new(buffer) }}

func borrow() *buffer {
	if b, ok := buffers.Get().(*buffer); ok {
		return b
	}
	return new(buffer)
}

// appendChecksum ends a record with a checksum that is seeded by the key, so
// that a record of one value never passes for part of another.
func appendChecksum(record []byte, key string) []byte {
	return binary.LittleEndian.AppendUint64(record, xxh3.HashSeed(record, xxh3.HashString(key)))
}

// checkRecord verifies a record that starts with two magic bytes and a version
// and ends with a checksum. It returns the record without the checksum.
func checkRecord(record []byte, key, wantMagic string) ([]byte, error) {
	if len(record) < overhead {
		return nil, fmt.Errorf("%w: cut short", ErrDamaged)
	}
	body, sum := record[:len(record)-checksumSize], record[len(record)-checksumSize:]
	if binary.LittleEndian.Uint64(sum) != xxh3.HashSeed(body, xxh3.HashString(key)) || string(body[:2]) != wantMagic {
		return nil, fmt.Errorf("%w: wrong checksum", ErrDamaged)
	}
	if body[2] != version {
		return nil, fmt.Errorf("%w: it has format %d, and this release reads format %d", ErrVersion, body[2], version)
	}
	return body, nil
}

// seal completes a chunk whose payload already stands behind the room for its
// header. The payload decodes to length bytes at offset in the value.
func seal(chunk []byte, key string, offset int64, length int, encoding byte) []byte {
	copy(chunk, magic)
	chunk[2] = version
	chunk[3] = encoding
	binary.LittleEndian.PutUint32(chunk[4:], uint32(length))
	binary.LittleEndian.PutUint64(chunk[8:], uint64(offset))
	chunk = appendChecksum(chunk, key)
	fault.Bytes(fault.Chunk, chunk)
	return chunk
}

// open verifies that chunk holds length bytes at offset in the value under
// key, and fills dst with those bytes from skip on.
func open(dst, chunk []byte, key string, offset int64, length, skip int) error {
	body, err := checkRecord(chunk, key, magic)
	if err != nil {
		return err
	}
	if binary.LittleEndian.Uint64(body[8:]) != uint64(offset) || binary.LittleEndian.Uint32(body[4:]) != uint32(length) {
		return fmt.Errorf("%w: out of place", ErrDamaged)
	}
	payload := body[headerSize:]
	switch {
	case body[3] == encodingRaw && len(payload) == length:
		copy(dst, payload[skip:])
		return nil
	case body[3] == encodingZstd:
		plain := borrow()
		defer buffers.Put(plain)
		if err := decompress(plain[:length], payload); err != nil {
			return err
		}
		copy(dst, plain[skip:length])
		return nil
	default:
		return fmt.Errorf("%w: unknown encoding", ErrDamaged)
	}
}
