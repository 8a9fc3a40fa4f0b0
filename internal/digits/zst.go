package digits

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"os"

	"github.com/klauspost/compress/zstd"
)

// A .txt.zst file is in zstd's seekable format: independent frames, then a
// skippable frame that lists their sizes. It starts with a skippable frame of
// our own, which promises that the text is one unbroken number.
const (
	zstMarker     = "\x5d\x2a\x4d\x18\x10\x00\x00\x00ludolph digits 1"
	zstFrameText  = 2 << 20
	zstTableMagic = 0x184d2a5e
	zstSeekMagic  = 0x8f92eab1
	zstFooterSize = 9
)

// ZstWriter compresses the plain text of a number.
type ZstWriter struct {
	out     io.Writer
	encoder *zstd.Encoder
	text    []byte
	frame   []byte
	table   []byte
}

// NewZstWriter starts a .txt.zst file.
func NewZstWriter(out io.Writer) (*ZstWriter, error) {
	// Digits have no repeats to find, so all the gain is in coding literals.
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithAllLitEntropyCompression(true),
		zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(128<<10))
	if err != nil {
		return nil, err
	}
	w := &ZstWriter{out: out, encoder: encoder}
	return w, w.emit([]byte(zstMarker), 0)
}

func (w *ZstWriter) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		n := min(len(rest), zstFrameText-len(w.text))
		w.text, rest = append(w.text, rest[:n]...), rest[n:]
		if len(w.text) == zstFrameText {
			if err := w.flush(); err != nil {
				return 0, err
			}
		}
	}
	return len(p), nil
}

func (w *ZstWriter) flush() error {
	w.frame = w.encoder.EncodeAll(w.text, w.frame[:0])
	defer func() { w.text = w.text[:0] }()
	return w.emit(w.frame, len(w.text))
}

func (w *ZstWriter) emit(frame []byte, textSize int) error {
	w.table = binary.LittleEndian.AppendUint32(w.table, uint32(len(frame)))
	w.table = binary.LittleEndian.AppendUint32(w.table, uint32(textSize))
	_, err := w.out.Write(frame)
	return err
}

// Close writes the last frame and the table. It does not close the file.
func (w *ZstWriter) Close() error {
	if len(w.text) > 0 {
		if err := w.flush(); err != nil {
			return err
		}
	}
	end := binary.LittleEndian.AppendUint32(nil, zstTableMagic)
	end = binary.LittleEndian.AppendUint32(end, uint32(len(w.table)+zstFooterSize))
	end = append(end, w.table...)
	end = append(binary.LittleEndian.AppendUint32(end, uint32(len(w.table)/8)), 0)
	_, err := w.out.Write(binary.LittleEndian.AppendUint32(end, zstSeekMagic))
	return err
}

// seekZst returns the text of one of our files from an offset on. It returns
// nil for any other file.
func seekZst(path string, offset int64) (io.ReadCloser, error) {
	if start, err := readStart(path, len(zstMarker)); err != nil || !bytes.Equal(start, []byte(zstMarker)) {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	frames, skip, found := findFrame(file, offset)
	if !found {
		return nil, file.Close()
	}
	decompressor, err := newDecompressor(frames)
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	text := &decoded{closers: []func() error{decompressor.IOReadCloser().Close, file.Close}}
	text.wrap(unpacking{decompressor, path})
	return skipped(text, skip)
}

// findFrame returns the file from the frame that holds an offset of the text,
// and the offset within that frame. It finds nothing unless the table fits the
// file and has the frames that we write, so a damaged one misleads nobody.
func findFrame(file *os.File, offset int64) (frames io.Reader, within int64, found bool) {
	info, err := file.Stat()
	var footer [zstFooterSize]byte
	if err == nil {
		_, err = file.ReadAt(footer[:], info.Size()-zstFooterSize)
	}
	if err != nil || binary.LittleEndian.Uint32(footer[5:]) != zstSeekMagic {
		return nil, 0, false
	}
	count := int64(binary.LittleEndian.Uint32(footer[:]))
	tableStart := info.Size() - zstFooterSize - 8*count
	table := bufio.NewReader(io.NewSectionReader(file, max(tableStart, 0), 8*count))
	wanted := min(1+offset/zstFrameText, count-1)
	var start, end int64
	for i := range count {
		var entry [8]byte
		if _, err := io.ReadFull(table, entry[:]); err != nil {
			return nil, 0, false
		}
		if textSize := binary.LittleEndian.Uint32(entry[4:]); i > 0 && i < count-1 && textSize != zstFrameText {
			return nil, 0, false
		}
		if i == wanted {
			start = end
		}
		end += int64(binary.LittleEndian.Uint32(entry[:]))
	}
	return io.NewSectionReader(file, start, end-start), offset - (wanted-1)*zstFrameText, count > 1 && end == tableStart-8
}
