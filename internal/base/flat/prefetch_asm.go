//go:build amd64 || arm64

package flat

import "unsafe"

// prefetch hints at base + stride*index/8 for each of count > 0 uint32 indices.
//
//go:noescape
func prefetch(base unsafe.Pointer, stride uintptr, indices unsafe.Pointer, count int)
