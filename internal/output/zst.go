package output

import (
	"io"
	"os"

	"github.com/ludolph-cluster/ludolph/internal/digits"
)

// zstDraft is a text draft that is compressed on its way in.
type zstDraft struct {
	*textDraft
	compressor *digits.ZstWriter
	ended      bool
}

func (t Target) beginZst() (Draft, error) {
	// Under another name than a text draft's, so that Continue starts afresh.
	t.Owner += " zst"
	file, err := t.openText(os.O_TRUNC)
	if err != nil {
		return nil, err
	}
	compressor, err := digits.NewZstWriter(file)
	if err != nil {
		file.Discard()
		return nil, err
	}
	return &zstDraft{textDraft: file, compressor: compressor}, nil
}

func (d *zstDraft) Write(p []byte) (int, error) { return d.compressor.Write(p) }

func (d *zstDraft) end() error {
	if d.ended {
		return nil
	}
	d.ended = true
	return d.compressor.Close()
}

func (d *zstDraft) ReadBack() (io.ReadCloser, error) {
	if err := d.end(); err != nil {
		return nil, err
	}
	return digits.Unpack(d.file.Name())
}

func (d *zstDraft) Commit(report []byte) error {
	if err := d.end(); err != nil {
		return err
	}
	return d.textDraft.Commit(report)
}

func (d *zstDraft) Leave() { d.Discard() }
