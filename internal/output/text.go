package output

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/zeebo/xxh3"

	"github.com/ludolph-cluster/ludolph/internal/disk"
)

// textDraft is a plain text file under a hidden name beside its final one.
type textDraft struct {
	target Target
	final  string // the target's path, with links followed
	file   *os.File
	synced chan error // set once the syncing has begun
}

func (t Target) openText(mode int) (*textDraft, error) {
	final := t.resolved()
	file, err := os.OpenFile(t.draftName(final), os.O_RDWR|os.O_CREATE|mode, 0o666)
	if err != nil {
		return nil, cannotWrite(t.Path, err)
	}
	return &textDraft{target: t, final: final, file: file}, nil
}

func (t Target) resolved() string {
	if resolved, err := filepath.EvalSymlinks(t.Path); err == nil {
		return resolved
	}
	return t.Path
}

// draftName has a fixed length, so it is valid wherever the final name is.
func (t Target) draftName(final string) string {
	tag := xxh3.HashString(t.Owner + "\x00" + filepath.Base(final))
	return filepath.Join(filepath.Dir(final), fmt.Sprintf(".ludolph-%016x.partial", tag))
}

func (d *textDraft) Write(p []byte) (int, error) {
	n, err := d.file.Write(p)
	if err != nil {
		return n, cannotWrite(d.target.Path, err)
	}
	return n, nil
}

func (d *textDraft) ReadBack() (io.ReadCloser, error) {
	// The disk can catch up while the text is checked.
	d.synced = make(chan error, 1)
	go func() { d.synced <- d.file.Sync() }()
	return os.Open(d.file.Name())
}

func (d *textDraft) Commit(report []byte) error {
	if err := errors.Join(d.sync(), d.file.Close()); err != nil {
		return cannotWrite(d.target.Path, err)
	}
	// The name may have been taken while the job ran.
	if err := checkName(d.target.Path, d.target.Force); err != nil {
		return err
	}
	if err := d.target.placeReport(report); err != nil {
		return cannotWrite(d.target.Path+ReportSuffix, err)
	}
	if err := os.Rename(d.file.Name(), d.final); err != nil {
		return cannotWrite(d.target.Path, err)
	}
	return disk.SyncDir(filepath.Dir(d.final))
}

func (d *textDraft) sync() error {
	if d.synced != nil {
		return <-d.synced
	}
	return d.file.Sync()
}

func (d *textDraft) Leave() { _ = d.file.Close() }

func (d *textDraft) Discard() {
	_ = d.file.Close()
	_ = os.Remove(d.file.Name())
}

// placeReport writes the report, or removes one that describes an older file.
func (t Target) placeReport(report []byte) error {
	final := t.Path + ReportSuffix
	if report == nil {
		if err := os.Remove(final); !errors.Is(err, os.ErrNotExist) {
			return err
		}
		return nil
	}
	file, err := os.Create(t.draftName(final))
	if err != nil {
		return err
	}
	_, err = file.Write(report)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), final)
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}
