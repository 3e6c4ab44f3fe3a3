//go:build unix

package files

import (
	"os"

	"github.com/gofrs/flock"
)

func lockOf(path string) *flock.Flock { return flock.New(path, flock.SetFlag(os.O_RDWR)) }

// hold does without a lock where the file system has none, as nothing is cleared there.
func hold(path string) (release func()) {
	lock := lockOf(path)
	_ = lock.Lock()
	return func() { _ = lock.Unlock() }
}

func removeUnlessHeld(path string) {
	lock := lockOf(path)
	if free, _ := lock.TryLock(); free {
		_ = os.Remove(path)
		_ = lock.Unlock()
	}
}
