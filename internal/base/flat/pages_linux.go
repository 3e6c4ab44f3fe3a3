package flat

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHugePages(memory []byte) {
	_ = unix.Madvise(wholePages(memory), unix.MADV_HUGEPAGE) // a refusal only costs speed
}

func dropPages(memory []byte) {
	_ = unix.Madvise(wholePages(memory), unix.MADV_DONTNEED) // and here, memory
}

// wholePages leaves out the pages at either end that may be shared with a neighbour.
func wholePages(memory []byte) []byte {
	inPage := os.Getpagesize() - 1
	memory = memory[-int(uintptr(unsafe.Pointer(&memory[0])))&inPage:]
	return memory[:len(memory)&^inPage]
}
