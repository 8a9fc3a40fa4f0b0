//go:build linux && (amd64 || arm64)

package arena

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// regionWords is 4 GiB of addresses, which cost nothing until touched.
	regionWords = 1 << 29

	// movablePages keeps the mappings that moves create, at most two a page,
	// well under the 65,530 that Linux allows a process by default.
	movablePages = 24_000

	readWrite = unix.PROT_READ | unix.PROT_WRITE
	anonymous = unix.MAP_PRIVATE | unix.MAP_ANONYMOUS | unix.MAP_NORESERVE
)

func bytesOf(words []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), len(words)*wordBytes)
}

func reserve(words int) ([]uint64, error) {
	start, err := unix.MmapPtr(-1, 0, nil, uintptr(words)*wordBytes, readWrite, anonymous)
	if err != nil {
		return nil, err
	}
	mapping := unsafe.Slice((*uint64)(start), words)
	_ = unix.Madvise(bytesOf(mapping), unix.MADV_HUGEPAGE) // small pages are only slower
	return mapping, nil
}

func unreserve(mapping []uint64) bool {
	return unix.MunmapPtr(unsafe.Pointer(&mapping[0]), uintptr(len(mapping))*wordBytes) == nil
}

func release(page []uint64) bool {
	return unix.Madvise(bytesOf(page), unix.MADV_DONTNEED) == nil
}

// movePage makes the memory behind one page back another, without copying.
// The source stays mapped, as if it had never been touched.
func movePage(to, from []uint64) bool {
	const flags = unix.MREMAP_MAYMOVE | unix.MREMAP_FIXED | unix.MREMAP_DONTUNMAP
	target := unsafe.Pointer(&to[0])
	if _, err := unix.MremapPtr(unsafe.Pointer(&from[0]), pageBytes, target, pageBytes, flags); err == nil {
		return true
	}
	// A move that fails late has already unmapped its target. If it has not,
	// the page is still there and this call changes nothing.
	if start, err := unix.MmapPtr(-1, 0, target, pageBytes, readWrite, anonymous); err == nil && start != target {
		_ = unix.MunmapPtr(start, pageBytes)
	}
	return false
}
