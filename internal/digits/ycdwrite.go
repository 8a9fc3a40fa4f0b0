package digits

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// YcdWriter packs the plain text of a number into the files of a set.
type YcdWriter struct {
	header ycdHeader
	digits int64
	create func(block int64) (io.WriteCloser, error)

	start   []byte // the text so far, until the header has all that it shows
	written int64  // digits after the point
	file    io.WriteCloser
	out     *bufio.Writer
	word    uint64
	inWord  int64
}

// checkYcd reports whether digits in a base can be written as .ycd.
func checkYcd(base int) error {
	if base != 10 && base != 16 {
		return fmt.Errorf("a .ycd file holds digits in base 10 or 16, not %d", base)
	}
	return nil
}

// NewYcdWriter starts a set for a number with that many digits after the
// point. A block size of 0 means one file. It calls create for each file in
// turn, and closes it.
func NewYcdWriter(base int, digits, blockSize int64, create func(block int64) (io.WriteCloser, error)) (*YcdWriter, error) {
	if blockSize == 0 {
		blockSize = digits
	}
	return &YcdWriter{header: ycdHeader{base: base, blockSize: blockSize}, digits: digits, create: create}, checkYcd(base)
}

func (w *YcdWriter) Write(p []byte) (int, error) {
	fraction := p
	if w.header.firstDigits == "" {
		w.start = append(w.start, p...)
		point := bytes.IndexByte(w.start, '.')
		if point > ycdIntegerDigits || (point < 0 && len(w.start) > ycdIntegerDigits) {
			return 0, fmt.Errorf("a .ycd file holds at most %d digits before the point: write plain text instead", ycdIntegerDigits)
		}
		shown := point + 1 + int(min(w.digits, ycdShown))
		if point < 0 || len(w.start) < shown {
			return len(p), nil
		}
		w.header.firstDigits, fraction, w.start = string(w.start[:shown]), w.start[point+1:], nil
	}
	for len(fraction) > 0 {
		if w.file == nil {
			if err := w.beginFile(); err != nil {
				return 0, err
			}
		}
		left := w.header.digits() - w.written%w.header.blockSize
		n := min(int64(len(fraction)), left)
		w.pack(fraction[:n])
		fraction, w.written = fraction[n:], w.written+n
		if n == left {
			if err := w.endFile(); err != nil {
				return 0, err
			}
		}
	}
	return len(p), nil
}

func (w *YcdWriter) beginFile() (err error) {
	if w.written == w.digits {
		return errors.New("there are more digits than were announced")
	}
	w.header.block = w.written / w.header.blockSize
	if w.digits-w.written < w.header.blockSize {
		w.header.total = w.digits
	}
	if w.file, err = w.create(w.header.block); err != nil {
		return err
	}
	w.out = bufio.NewWriterSize(w.file, bufferSize)
	_, err = w.out.Write(w.header.bytes())
	return err
}

// pack leaves write errors to the buffer, which keeps them for endFile.
func (w *YcdWriter) pack(text []byte) {
	base, perWord := uint64(w.header.base), w.header.wordDigits()
	word, inWord := w.word, w.inWord
	for _, c := range text {
		word = word*base + uint64(values[c])
		if inWord++; inWord == perWord {
			_, _ = w.out.Write(binary.LittleEndian.AppendUint64(w.out.AvailableBuffer(), word))
			word, inWord = 0, 0
		}
	}
	w.word, w.inWord = word, inWord
}

func (w *YcdWriter) endFile() error {
	for w.inWord > 0 {
		w.pack([]byte("0"))
	}
	size := int64(len(w.header.bytes())) + w.header.dataBytes()
	_, _ = w.out.Write(make([]byte, -size&(ycdPadding-1)))
	defer func() { w.file = nil }()
	return errors.Join(w.out.Flush(), w.file.Close())
}

// Close fails if digits are missing.
func (w *YcdWriter) Close() error {
	if w.written == w.digits {
		return nil
	}
	if w.file != nil {
		_ = w.file.Close()
	}
	return fmt.Errorf("only %d of %d digits were written", w.written, w.digits)
}
