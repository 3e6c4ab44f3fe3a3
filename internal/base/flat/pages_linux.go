package flat

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHugePages takes in the rest of the huge pages at either end, which are the Go heap's too.
func adviseHugePages(memory []byte) {
	start := uintptr(unsafe.Pointer(&memory[0]))
	first, end := start&^(hugePage-1), (start+uintptr(len(memory))+hugePage-1)&^(hugePage-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, first, end-first, unix.MADV_HUGEPAGE) // a refusal only costs speed
}

// dropPages leaves out the pages at either end, which a neighbour may share.
func dropPages(memory []byte) {
	inPage := os.Getpagesize() - 1
	memory = memory[-int(uintptr(unsafe.Pointer(&memory[0])))&inPage:]
	_ = unix.Madvise(memory[:len(memory)&^inPage], unix.MADV_DONTNEED) // and here, memory
}
