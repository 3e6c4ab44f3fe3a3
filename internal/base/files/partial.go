package files

import (
	"crypto/rand"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

// TempPrefix starts the name of a file that is still being written.
const TempPrefix = ".replay-partial-"

// hostSuffix ends it, since some shared file systems show a lock only to the machine that took it.
var hostSuffix = sync.OnceValue(func() string {
	host, _ := os.Hostname() // nameless machines count as one
	return fmt.Sprintf("@%08x", crc32.ChecksumIEEE([]byte(host)))
})

// newPartial makes a hidden file, which ClearPartials spares until release is called or the process ends.
func newPartial(dir string) (file *os.File, release func(), err error) {
	for {
		file, err = os.OpenFile(filepath.Join(dir, TempPrefix+rand.Text()+hostSuffix()), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return nil, nil, err
		}
		release = hold(file.Name())
		if _, err := os.Lstat(file.Name()); !os.IsNotExist(err) {
			return file, release, nil
		}
		// It was cleared in the moment before it was held.
		release()
		_ = file.Close()
	}
}

// ClearPartials removes what killed writers left in a folder. Failing to is harmless.
func ClearPartials(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, TempPrefix) || !entry.Type().IsRegular() {
			continue
		}
		elsewhere := strings.Contains(name, "@") && !strings.HasSuffix(name, hostSuffix())
		if info, err := entry.Info(); err == nil && (!elsewhere || time.Since(info.ModTime()) > time.Hour) {
			removeUnlessHeld(filepath.Join(dir, name))
		}
	}
}
