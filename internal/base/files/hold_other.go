//go:build !unix

package files

import "os"

// Windows needs no lock: it refuses to remove a file that is open.
func hold(string) (release func()) { return func() {} }

func removeUnlessHeld(path string) { _ = os.Remove(path) }
