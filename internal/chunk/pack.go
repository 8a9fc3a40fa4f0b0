package chunk

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// positionSize is the size of one entry in the table of a packed value.
const positionSize = 8

// Pack writes a value as one run of bytes: its chunks, a table of where each
// begins and the last one ends, and its layout.
func Pack(ctx context.Context, w io.Writer, key string, value io.WriterTo, options Options) (Layout, error) {
	table := make([]byte, positionSize)
	var position uint64
	layout, err := Split(ctx, key, value, options, func(chunk []byte) error {
		position += uint64(len(chunk))
		table = binary.LittleEndian.AppendUint64(table, position)
		_, err := w.Write(chunk)
		return err
	})
	if err != nil {
		return Layout{}, err
	}
	_, err = w.Write(append(table, layout.Encode()...))
	return layout, err
}

// Source streams a section of the file or the object that [Pack] wrote.
type Source func(offset, length int64) (io.ReadCloser, error)

// Local makes a Source of a file.
func Local(file io.ReaderAt) Source {
	return func(offset, length int64) (io.ReadCloser, error) {
		return io.NopCloser(io.NewSectionReader(file, offset, length)), nil
	}
}

// Packed is a packed value that is open for reading.
type Packed struct {
	Layout
	Source Source
}

// OpenPacked reads the layout of a packed value that takes size bytes.
func OpenPacked(key string, source Source, size int64) (Packed, error) {
	if size < layoutSize {
		return Packed{}, fmt.Errorf("%w: cut short", ErrDamaged)
	}
	record, err := readSection(source, size-layoutSize, layoutSize)
	if err != nil {
		return Packed{}, err
	}
	layout, err := DecodeLayout(key, record)
	if err != nil {
		return Packed{}, err
	}
	if want := layout.Stored + (layout.Chunks()+1)*positionSize + layoutSize; size != want {
		return Packed{}, fmt.Errorf("%w: it has %d bytes instead of %d", ErrDamaged, size, want)
	}
	return Packed{Layout: layout, Source: source}, nil
}

// ReadAt fills dst with the bytes of the value from offset on.
func (p Packed) ReadAt(ctx context.Context, dst []byte, offset int64) error {
	first, end, err := p.Span(offset, len(dst))
	if err != nil || first == end {
		return err
	}
	positions, err := p.positions(first, end)
	if err != nil {
		return err
	}
	chunks, err := p.Source(positions[0], positions[end-first]-positions[0])
	if err != nil {
		return err
	}
	defer chunks.Close()
	scratch := borrow()
	defer buffers.Put(scratch)
	for i := range end - first {
		if err := ctx.Err(); err != nil {
			return err
		}
		chunk := scratch[:positions[i+1]-positions[i]]
		if _, err := io.ReadFull(chunks, chunk); err != nil {
			return err
		}
		if err := p.Read(dst, offset, first+i, chunk); err != nil {
			return err
		}
	}
	return nil
}

// positions returns where the chunks from first to end begin. The table needs
// no checksum: a wrong entry leads to bytes that fail their own.
func (p Packed) positions(first, end int64) ([]int64, error) {
	positions := make([]int64, end-first+1)
	if p.Stored == p.Size+p.Chunks()*overhead {
		// Nothing is compressed, which saves a remote store one request.
		for i := range positions {
			positions[i] = min((first+int64(i))*int64(p.ChunkSize+overhead), p.Stored)
		}
		return positions, nil
	}
	table, err := readSection(p.Source, p.Stored+first*positionSize, int64(len(positions))*positionSize)
	if err != nil {
		return nil, err
	}
	for i := range positions {
		positions[i] = int64(binary.LittleEndian.Uint64(table[i*positionSize:]))
		outside := positions[i] < 0 || positions[i] > p.Stored
		if outside || i > 0 && (positions[i] <= positions[i-1] || positions[i]-positions[i-1] > MaxSize+overhead) {
			return nil, fmt.Errorf("%w: its table of chunks is impossible", ErrDamaged)
		}
	}
	return positions, nil
}

func readSection(source Source, offset, length int64) ([]byte, error) {
	section, err := source(offset, length)
	if err != nil {
		return nil, err
	}
	data := make([]byte, length)
	_, err = io.ReadFull(section, data)
	return data, errors.Join(err, section.Close())
}
