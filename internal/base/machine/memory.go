package machine

import (
	"fmt"
	"os"
	"runtime"
	"runtime/metrics"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

// DefaultMemory returns four fifths of the machine's memory, or of its cgroup's limit
// if that is lower, or 0 if neither is known.
func DefaultMemory() int64 {
	total := memory.TotalMemory()
	if limit, err := memlimit.FromCgroup(); err == nil && limit > 0 && (total == 0 || limit < total) {
		total = limit
	}
	return int64(total / 5 * 4)
}

// MemoryOverhead is the memory of the program itself, outside its heap.
const MemoryOverhead = 24 << 20

// HeapInUse returns the bytes of the heap's objects, dead ones included.
func HeapInUse() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// LiveHeap returns the bytes that are still reachable.
func LiveHeap() int64 {
	runtime.GC()
	return HeapInUse()
}

// PeakMemory returns the most memory that the process has had, or 0 where the system does not say.
func PeakMemory() int64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int64
	_, _ = fmt.Sscan(line, &kibibytes)
	return kibibytes << 10
}
