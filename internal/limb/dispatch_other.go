//go:build !amd64 || purego

package limb

func (Kernel) add(z, x, y []uint64, c uint64) uint64 { return addGo(z, x, y, c) }

func (Kernel) sub(z, x, y []uint64, c uint64) uint64 { return subGo(z, x, y, c) }

func (Kernel) lsh(z, x []uint64, s uint) { lshGo(z, x, s) }

func (Kernel) rsh(z, x []uint64, s uint) { rshGo(z, x, s) }

func (Kernel) mulWord(z, x []uint64, w, c uint64) uint64 { return mulWordGo(z, x, w, c) }

func (Kernel) addMulWord(z, x []uint64, w, c uint64) uint64 { return addMulWordGo(z, x, w, c) }

func (Kernel) subMulWord(z, x []uint64, w, c uint64) uint64 { return subMulWordGo(z, x, w, c) }

func (Kernel) basecase(z, x, y []uint64) { schoolbookGo(z, x, y) }

func (Kernel) residue(x []uint64) Residue { return residueGo(x) }
