package chunk

import (
	"encoding/binary"
	"errors"
	"fmt"
)

const (
	layoutMagic = "LV"
	layoutSize  = 24 + checksumSize
)

// ErrRange marks a read that reaches outside its value.
var ErrRange = errors.New("range is outside the value")

// Layout says how one value was cut. It is stored after the last chunk, so a
// value exists only once it is whole.
type Layout struct {
	Key       string
	Size      int64 // of the value
	Stored    int64 // of all its chunks
	ChunkSize int
}

// Chunks is the number of chunks.
func (l Layout) Chunks() int64 {
	return (l.Size + int64(l.ChunkSize) - 1) / int64(l.ChunkSize)
}

// Encode returns the stored form.
func (l Layout) Encode() []byte {
	record := append(make([]byte, 0, layoutSize), layoutMagic...)
	record = append(record, version, 0)
	record = binary.LittleEndian.AppendUint32(record, uint32(l.ChunkSize))
	record = binary.LittleEndian.AppendUint64(record, uint64(l.Size))
	record = binary.LittleEndian.AppendUint64(record, uint64(l.Stored))
	return appendChecksum(record, l.Key)
}

// DecodeLayout verifies and decodes what [Layout.Encode] made.
func DecodeLayout(key string, record []byte) (Layout, error) {
	body, err := checkRecord(record, key, layoutMagic)
	if err != nil {
		return Layout{}, err
	}
	if len(record) != layoutSize {
		return Layout{}, fmt.Errorf("%w: its layout has %d bytes", ErrDamaged, len(record))
	}
	l := Layout{
		Key:       key,
		ChunkSize: int(binary.LittleEndian.Uint32(body[4:])),
		Size:      int64(binary.LittleEndian.Uint64(body[8:])),
		Stored:    int64(binary.LittleEndian.Uint64(body[16:])),
	}
	if l.ChunkSize < 1 || l.ChunkSize > MaxSize || l.Size < 0 || l.Stored < 0 {
		return Layout{}, fmt.Errorf("%w: its layout is impossible", ErrDamaged)
	}
	return l, nil
}

// Span returns the chunks, from first up to but not including end, that hold
// length bytes at offset.
func (l Layout) Span(offset int64, length int) (first, end int64, err error) {
	if offset < 0 || offset > l.Size-int64(length) {
		return 0, 0, fmt.Errorf("%w: %d bytes at %d, of %d", ErrRange, length, offset, l.Size)
	}
	if length == 0 {
		return 0, 0, nil
	}
	size := int64(l.ChunkSize)
	return offset / size, (offset+int64(length)-1)/size + 1, nil
}

// Read verifies the chunk with the given index and copies its share of the
// range at offset into dst. Different chunks may be read at the same time.
func (l Layout) Read(dst []byte, offset, index int64, chunk []byte) error {
	start := index * int64(l.ChunkSize)
	length := int(min(int64(l.ChunkSize), l.Size-start))
	if err := open(dst[max(start-offset, 0):], chunk, l.Key, start, length, int(max(offset-start, 0))); err != nil {
		return fmt.Errorf("chunk %d: %w", index, err)
	}
	return nil
}
