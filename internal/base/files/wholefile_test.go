package files

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"testing"
	"time"
)

func TestAFailedWriteKeepsTheOldFileAndLeavesNothingElse(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new folder", "file")
	if err := WriteBytes(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	failure := errors.New("interrupted")
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return failure
	})
	content, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if !errors.Is(err, failure) || string(content) != "old" || len(entries) != 1 {
		t.Errorf("error %v, %d bytes, %d files", err, len(content), len(entries))
	}
}

func TestAKilledWritersFileIsClearedAndALiveOnesIsSpared(t *testing.T) {
	dir := t.TempDir()
	stays := map[string]bool{TempPrefix + "A" + hostSuffix(): false, TempPrefix + "B": false, TempPrefix + "NEW@other": true, TempPrefix + "OLD@other": false, ".mine": true}
	err := Create(filepath.Join(dir, "live"), func(*os.File) (err error) {
		for name := range stays {
			err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), nil, 0o666))
		}
		yesterday := time.Now().Add(-24 * time.Hour)
		return errors.Join(err, os.Chtimes(filepath.Join(dir, TempPrefix+"OLD@other"), yesterday, yesterday), WriteBytes(filepath.Join(dir, "second"), nil))
	})
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range stays {
		if _, err := os.Stat(filepath.Join(dir, name)); (err == nil) != want {
			t.Errorf("%s: %v, want it kept: %v", name, err, want)
		}
	}
}

func TestWritersToOneFolderSpareEachOther(t *testing.T) {
	dir := t.TempDir()
	var writers sync.WaitGroup
	for writer := range 4 {
		writers.Go(func() {
			for range 100 {
				ClearPartials(dir)
				if err := WriteUnsynced(filepath.Join(dir, strconv.Itoa(writer)), nil); err != nil && runtime.GOOS != "windows" {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
}

func TestAPrivateFileStaysPrivate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), WriteBytes(path, nil)); err != nil {
		t.Fatal(err)
	}
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("its mode is %v", info.Mode())
	}
}
