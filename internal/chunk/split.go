package chunk

import (
	"cmp"
	"context"
	"fmt"
	"io"
)

// Options say how a value is cut.
type Options struct {
	Size int  // bytes of the value in each chunk; 0 is DefaultSize, and at most MaxSize are used
	Raw  bool // never compress
}

// ChunkSize is the size that is used.
func (o Options) ChunkSize() int {
	return min(cmp.Or(o.Size, DefaultSize), MaxSize)
}

// Split cuts a value into chunks and hands them to emit in order. A chunk is
// only valid until emit returns.
func Split(ctx context.Context, key string, value io.WriterTo, options Options, emit func(chunk []byte) error) (Layout, error) {
	if options.Size < 0 {
		return Layout{}, fmt.Errorf("chunk size %d is negative", options.Size)
	}
	if err := ctx.Err(); err != nil {
		return Layout{}, err
	}
	s := splitter{
		layout: Layout{Key: key, ChunkSize: options.ChunkSize()},
		raw:    options.Raw,
		plain:  borrow(),
		emit: func(chunk []byte) error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return emit(chunk)
		},
	}
	defer buffers.Put(s.plain)
	if _, err := value.WriteTo(&s); err != nil {
		return Layout{}, err
	}
	if s.filled > 0 {
		s.flush()
	}
	return s.layout, s.err
}

// splitter gathers writes of any length into chunks.
type splitter struct {
	layout Layout
	raw    bool
	emit   func([]byte) error
	plain  *buffer
	filled int
	err    error // sticky, in case the value's WriteTo drops it
}

func (s *splitter) Write(p []byte) (int, error) {
	written := 0
	for s.err == nil && written < len(p) {
		n := copy(s.plain[headerSize+s.filled:headerSize+s.layout.ChunkSize], p[written:])
		s.filled += n
		written += n
		if s.filled == s.layout.ChunkSize {
			s.flush()
		}
	}
	return written, s.err
}

func (s *splitter) flush() {
	chunk, encoding := s.plain[:headerSize+s.filled], encodingRaw
	if data := chunk[headerSize:]; !s.raw && !looksLikeNoise(data) {
		spare := borrow()
		defer buffers.Put(spare)
		if packed, smaller := compress(spare[:headerSize], data); smaller {
			chunk, encoding = packed, encodingZstd
		}
	}
	chunk = seal(chunk, s.layout.Key, s.layout.Size, s.filled, encoding)
	s.layout.Size += int64(s.filled)
	s.layout.Stored += int64(len(chunk))
	s.filled = 0
	s.err = s.emit(chunk)
}
