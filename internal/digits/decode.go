package digits

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const bufferSize = 256 << 10

// decoded is a file as UTF-8 text with line feeds, whatever it was packed and
// encoded in.
type decoded struct {
	*bufio.Reader
	closers []func() error
	// verbatim says that the text is the file's own bytes.
	verbatim bool
}

func (d *decoded) Close() (err error) {
	for _, closer := range d.closers {
		err = errors.Join(err, closer())
	}
	return err
}

func decode(path string, m *meter) (*decoded, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	d := &decoded{Reader: bufio.NewReaderSize(metered{file, m}, bufferSize), closers: []func() error{file.Close}, verbatim: true}
	if err := d.unpack(path); err != nil {
		_ = d.Close()
		return nil, err
	}
	d.recode()
	return d, nil
}

func (d *decoded) wrap(r io.Reader) {
	d.Reader, d.verbatim = bufio.NewReaderSize(r, bufferSize), false
}

func (d *decoded) unpack(path string) error {
	start, _ := d.Peek(4) // an error comes again with the next read
	switch {
	case bytes.HasPrefix(start, []byte{0x1f, 0x8b}):
		r, err := gzip.NewReader(d.Reader)
		if err != nil {
			return damaged(path, err)
		}
		d.wrap(unpacking{r, path})
	case bytes.Equal(start, []byte{0x28, 0xb5, 0x2f, 0xfd}), len(start) == 4 && start[0]>>4 == 5 && string(start[1:]) == "\x2a\x4d\x18":
		r, err := newDecompressor(d.Reader)
		if err != nil {
			return err
		}
		d.closers = append(d.closers, r.IOReadCloser().Close)
		d.wrap(unpacking{r, path})
	case bytes.HasPrefix(start, []byte("PK\x03\x04")), bytes.HasPrefix(start, []byte("BZh")), bytes.HasPrefix(start, []byte("\xfd7zX")):
		return formatError(path, 0, "this is an archive of another kind than gzip or zstd; unpack it first")
	}
	return nil
}

func newDecompressor(r io.Reader) (*zstd.Decoder, error) {
	const largestUsualWindow = 128 << 20
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestUsualWindow))
}

// recode turns UTF-16, bare carriage returns and colours into what the scanner reads.
func (d *decoded) recode() {
	start, _ := d.Peek(4)
	utf16 := func(order unicode.Endianness) {
		d.wrap(transform.NewReader(d.Reader, unicode.UTF16(order, unicode.UseBOM).NewDecoder()))
	}
	switch {
	case bytes.HasPrefix(start, []byte("\xef\xbb\xbf")):
		_, _ = d.Discard(3)
		d.verbatim = false
	case len(start) < 2:
	case start[0] == 0xff && start[1] == 0xfe, start[1] == 0:
		utf16(unicode.LittleEndian)
	case start[0] == 0xfe && start[1] == 0xff, start[0] == 0:
		utf16(unicode.BigEndian)
	}
	if start, _ = d.Peek(sampleSize); bytes.IndexByte(start, '\n') < 0 && bytes.IndexByte(start, '\r') >= 0 {
		d.wrap(lineFeeds{d.Reader})
	}
	if start, _ = d.Peek(sampleSize); bytes.Contains(start, []byte("\x1b[")) {
		d.wrap(&uncoloured{Reader: d.Reader})
	}
}

// uncoloured drops a terminal's colour codes, which gp prints even to a file.
type uncoloured struct {
	io.Reader
	inCode bool
}

func (u *uncoloured) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	kept := p[:0]
	for _, c := range p[:n] {
		switch {
		case c == 0x1b:
			u.inCode = true
		case u.inCode && (c == '[' || c == ';' || values[c] < 10):
		case u.inCode && c == 'm':
			u.inCode = false
		case u.inCode:
			// No colour code after all, so it is left for the scanner to refuse.
			u.inCode, kept = false, append(kept, 0x1b)
		default:
			kept = append(kept, c)
		}
	}
	return len(kept), err
}

// lineFeeds turns carriage returns into line feeds.
type lineFeeds struct{ io.Reader }

func (l lineFeeds) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

// unpacking names the file in a decompressor's errors.
type unpacking struct {
	io.Reader
	path string
}

func (u unpacking) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	if _, fromDisk := errors.AsType[*fs.PathError](err); err != nil && !errors.Is(err, io.EOF) && !fromDisk {
		err = damaged(u.path, err)
	}
	return n, err
}

func damaged(path string, cause error) error {
	return formatError(path, 0, "the compressed data is damaged or cut short (%v)", cause)
}

// Unpack returns the text of a file that may be compressed.
func Unpack(path string) (io.ReadCloser, error) {
	text, err := decode(path, &meter{})
	if err != nil {
		return nil, err
	}
	return text, nil
}
