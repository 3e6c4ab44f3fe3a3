package flat

import (
	"fmt"
	"os"
	"sync"
)

// SpoolMemory is how much a Spool takes before it opens a file.
const SpoolMemory = 4 << 20

// Spool takes one writer and any number of readers. Its zero value is ready.
// It moves from memory to a temporary file, so that memory never follows the length of a trace.
type Spool struct {
	mutex    sync.RWMutex
	memory   []byte // the first bytes; the file has the rest
	file     *os.File
	fileSize int64
}

// Extent says where an array was put.
type Extent[T any] struct {
	offset int64
	Count  int
}

// AppendSpool stores values, which must hold no pointers.
func AppendSpool[T any](s *Spool, values []T) (Extent[T], error) {
	if len(values) == 0 {
		return Extent[T]{}, nil
	}
	offset, err := s.write(Bytes(values))
	if err != nil {
		return Extent[T]{}, fmt.Errorf("cannot write scratch data: %w; set TMPDIR to a folder with more room", err)
	}
	return Extent[T]{offset, len(values)}, nil
}

// ReadSpool returns the values at an extent, reusing buffer.
func ReadSpool[T any](s *Spool, extent Extent[T], buffer []T) ([]T, error) {
	buffer = Resize(buffer, extent.Count)
	s.mutex.RLock()
	memory, file := s.memory, s.file
	s.mutex.RUnlock()
	if extent.offset < SpoolMemory {
		copy(Bytes(buffer), memory[extent.offset:])
	} else if _, err := file.ReadAt(Bytes(buffer), extent.offset-SpoolMemory); err != nil {
		return nil, fmt.Errorf("cannot read scratch data back: %w", err)
	}
	return buffer, nil
}

func (s *Spool) write(data []byte) (offset int64, err error) {
	if s.file == nil {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		if len(s.memory)+len(data) <= SpoolMemory {
			s.memory = append(s.memory, data...)
			return int64(len(s.memory) - len(data)), nil
		}
		if s.file, err = TempFile(); err != nil {
			return 0, err
		}
	}
	offset = SpoolMemory + s.fileSize
	s.fileSize += int64(len(data))
	_, err = s.file.Write(data)
	return offset, err
}

// Empty drops what has been stored, which nobody may be reading, and keeps its memory for more.
func (s *Spool) Empty() {
	s.Close()
	s.memory, s.file, s.fileSize = s.memory[:0], nil, 0
}

// Close frees the storage.
func (s *Spool) Close() {
	if s.file != nil {
		DiscardFile(s.file)
	}
}

// TempFile returns a scratch file. Where the system allows, it has no name, so
// that even a killed process leaves nothing behind.
func TempFile() (*os.File, error) {
	file, err := os.CreateTemp("", "replay-scratch-*")
	if err == nil {
		_ = os.Remove(file.Name()) // Windows refuses; Discard tries again
	}
	return file, err
}

// DiscardFile closes and removes a file from TempFile.
func DiscardFile(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name())
}
