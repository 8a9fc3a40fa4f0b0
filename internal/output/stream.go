package output

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// spoolInMemory is the longest output that waits for a stream in memory.
const spoolInMemory = 12 << 20

// streamDraft holds digits back until they are checked, because a stream
// cannot take them back.
type streamDraft struct {
	target Target
	memory []byte
	spool  *os.File // takes over when memory is full
	size   int64
}

func (d *streamDraft) Write(p []byte) (int, error) {
	if d.spool == nil && len(d.memory)+len(p) <= spoolInMemory {
		if d.memory == nil {
			d.memory = make([]byte, 0, min(d.target.Digits+64, spoolInMemory))
		}
		d.memory = append(d.memory, p...)
		return len(p), nil
	}
	if d.spool == nil {
		if err := d.openSpool(); err != nil {
			return 0, err
		}
	}
	n, err := d.spool.Write(p)
	d.size += int64(n)
	return n, err
}

func (d *streamDraft) openSpool() (err error) {
	for _, dir := range []string{d.target.SpoolDir, os.TempDir(), "."} {
		if d.spool, err = os.CreateTemp(dir, ".ludolph-*.partial"); err == nil {
			// Where an open file can be removed, not even a crash leaves it behind.
			_ = os.Remove(d.spool.Name())
			return nil
		}
	}
	return fmt.Errorf("no folder can hold the digits while they are checked: %w\nset TMPDIR, or give --out a file", err)
}

func (d *streamDraft) text() io.Reader {
	if d.spool == nil {
		return bytes.NewReader(d.memory)
	}
	return io.MultiReader(bytes.NewReader(d.memory), io.NewSectionReader(d.spool, 0, d.size))
}

func (d *streamDraft) ReadBack() (io.ReadCloser, error) {
	return io.NopCloser(d.text()), nil
}

func (d *streamDraft) Commit([]byte) error {
	if d.target.Stream != nil {
		return d.copyTo(d.target.Stream)
	}
	device, err := os.OpenFile(d.target.Path, os.O_WRONLY, 0)
	if err != nil {
		return cannotWrite(d.target.Path, err)
	}
	return errors.Join(d.copyTo(device), device.Close())
}

func (d *streamDraft) copyTo(w io.Writer) error {
	if _, err := io.Copy(w, d.text()); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}

func (d *streamDraft) Leave() { d.Discard() }

func (d *streamDraft) Discard() {
	if d.spool != nil {
		_ = d.spool.Close()
		_ = os.Remove(d.spool.Name())
	}
}
