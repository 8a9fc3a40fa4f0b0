//go:build unix

package disk

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

func measure(path string) (Space, error) {
	var stat unix.Statfs_t
	if err := unix.Statfs(path, &stat); err != nil {
		return Space{}, &fs.PathError{Op: "measure", Path: path, Err: err}
	}
	block := uint64(stat.Bsize)
	return Space{Free: int64(stat.Bavail * block), Total: int64(stat.Blocks * block)}, nil
}

// IsFull reports whether err comes from a full disk, a quota or a limit on the
// size of files.
func IsFull(err error) bool {
	return errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT) || errors.Is(err, unix.EFBIG)
}

// SyncDir makes the names in a folder durable.
func SyncDir(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	err = dir.Sync()
	if errors.Is(err, unix.EINVAL) || errors.Is(err, unix.ENOTSUP) {
		err = nil // some network file systems sync names by themselves, and refuse to be asked
	}
	return errors.Join(err, dir.Close())
}
