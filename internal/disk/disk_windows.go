package disk

import (
	"errors"
	"io/fs"

	"golang.org/x/sys/windows"
)

func measure(path string) (Space, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return Space{}, err
	}
	var free, total uint64
	if err := windows.GetDiskFreeSpaceEx(name, &free, &total, nil); err != nil {
		return Space{}, &fs.PathError{Op: "measure", Path: path, Err: err}
	}
	return Space{Free: int64(free), Total: int64(total)}, nil
}

// IsFull reports whether err comes from a full disk.
func IsFull(err error) bool {
	return errors.Is(err, windows.ERROR_DISK_FULL) || errors.Is(err, windows.ERROR_HANDLE_DISK_FULL)
}

// SyncDir does nothing: Windows cannot sync a folder, and journals its names.
func SyncDir(string) error { return nil }
