package digits

import (
	"encoding/binary"
	"encoding/hex"
	"io"
	"os"
)

// ycdReader unpacks the words of a set.
type ycdReader struct {
	set      *ycdSet
	position int64 // digits of the set that are unpacked already

	file   *os.File
	header ycdHeader

	words, text []byte
	pending     []byte
}

const ycdBatchWords = 1 << 13

func (r *ycdReader) Read(p []byte) (int, error) {
	if len(r.pending) == 0 {
		if err := r.unpack(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

func (r *ycdReader) Close() error {
	if r.file == nil {
		return nil
	}
	defer func() { r.file = nil }()
	return r.file.Close()
}

// openBlock makes sure that the file that holds the position is open.
func (r *ycdReader) openBlock() error {
	block := r.position / r.set.header.blockSize
	if r.file != nil && r.header.block == block {
		return nil
	}
	if block > r.set.last {
		return io.EOF
	}
	path, header, err := r.set.member(block)
	if err == nil {
		err = r.Close()
	}
	if err == nil {
		r.header = header
		r.file, err = os.Open(path)
	}
	return err
}

func (r *ycdReader) unpack() error {
	if err := r.openBlock(); err != nil {
		return err
	}
	h := r.header
	within, perWord := r.position%h.blockSize, h.wordDigits()
	if within >= h.digits() {
		return io.EOF
	}
	if r.words == nil {
		r.words, r.text = make([]byte, 8*ycdBatchWords), make([]byte, perWord*ycdBatchWords)
	}
	first := within / perWord
	words := r.words[:min(int64(len(r.words)), h.dataBytes()-8*first)]
	if _, err := r.file.ReadAt(words, h.size+8*first); err != nil {
		return formatError(r.file.Name(), 0, "the digits from %d on cannot be read: %v", r.position+1, err)
	}
	r.set.meter.read.Add(int64(len(words)))

	count := int64(len(words) / 8)
	for i := range count {
		word := binary.LittleEndian.Uint64(words[8*i:])
		if h.base == 16 {
			hex.Encode(r.text[perWord*i:], binary.BigEndian.AppendUint64(words[8*i:8*i], word))
			continue
		}
		if word >= 1e19 {
			if count = i; i > 0 {
				break // the digits before it are good
			}
			return formatError(r.file.Name(), 0, "the word at byte %d, for the digits from %d on, is %d, which has more than 19 digits",
				h.size+8*first, r.position-within%perWord+1, word)
		}
		putDecimal(r.text[perWord*i:], word)
	}
	r.pending = r.text[within%perWord : min(count*perWord, h.digits()-first*perWord)]
	r.position += int64(len(r.pending))
	return nil
}

// putDecimal writes the 19 digits of a word.
func putDecimal(text []byte, word uint64) {
	binary.LittleEndian.PutUint64(text, eightDigits(word/1e16)>>40)
	binary.LittleEndian.PutUint64(text[3:], eightDigits(word/1e8%1e8))
	binary.LittleEndian.PutUint64(text[11:], eightDigits(word%1e8))
}

// eightDigits returns the digits of n < 10^8 as ASCII, the first in the lowest
// byte. It halves all fields of the word at once: 4+4 digits, 2+2, then 1+1.
func eightDigits(n uint64) uint64 {
	fours := n/1e4 | n%1e4<<32
	high := fours * 10486 >> 20 & 0x0000007f0000007f
	twos := high | (fours-100*high)<<16
	high = twos * 103 >> 10 & 0x000f000f000f000f
	return high | (twos-10*high)<<8 | 0x3030303030303030
}
