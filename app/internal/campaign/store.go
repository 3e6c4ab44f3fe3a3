package campaign

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"hash/crc32"
	"os"
	"path/filepath"

	"github.com/streamreplay/replay/harness"
	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/machine"
)

// store keeps a file for each finished cell, named by its key, in a folder for
// the build. Only that build reads them, so their encoding needs no version.
type store struct{ state, build string }

func newStore(dir string) (*store, error) {
	build, err := machine.BuildDigest()
	return &store{filepath.Join(dir, files.StateDir), build}, err
}

func (s *store) cells() string { return filepath.Join(s.state, "cells", s.build) }

func (s *store) put(key string, result *harness.Result) error {
	var content bytes.Buffer
	if err := gob.NewEncoder(&content).Encode(result); err != nil {
		return err
	}
	return files.WriteUnsynced(filepath.Join(s.cells(), key), binary.LittleEndian.AppendUint32(content.Bytes(), crc32.ChecksumIEEE(content.Bytes())))
}

// get returns nil for a cell that is missing or damaged, so that it is run again.
func (s *store) get(key string) *harness.Result {
	content, err := os.ReadFile(filepath.Join(s.cells(), key))
	end := len(content) - crc32.Size
	if err != nil || end < 0 || crc32.ChecksumIEEE(content[:end]) != binary.LittleEndian.Uint32(content[end:]) {
		return nil
	}
	var result harness.Result
	if gob.NewDecoder(bytes.NewReader(content[:end])).Decode(&result) != nil {
		return nil
	}
	return &result
}

// Build returns the digest of the binary that the stored cells belong to.
func (p *Plan) Build() string { return p.store.build }

// Load takes up the stored results of some places.
func (p *Plan) Load(places []int) {
	if p.store == nil {
		return
	}
	entries, _ := os.ReadDir(p.store.cells()) // no folder, no cells
	stored := map[string]bool{}
	for _, entry := range entries {
		stored[entry.Name()] = true
	}
	for _, place := range places {
		if cell := &p.cells[place]; cell.result == nil && stored[cell.key] {
			cell.result = p.store.get(cell.key)
		}
	}
}

// Tidy removes what a finished run has no more use for: the cells of other
// builds, its prepared traces, and what a kill left half written. Failing to is harmless.
func (p *Plan) Tidy() {
	files.ClearPartials(p.store.cells())
	files.ClearPartials(filepath.Join(p.store.state, "traces"))
	builds, _ := os.ReadDir(filepath.Dir(p.store.cells()))
	for _, build := range builds {
		if build.Name() != p.store.build {
			_ = os.RemoveAll(filepath.Join(filepath.Dir(p.store.cells()), build.Name()))
		}
	}
	for index := range p.parts {
		if path, prepared := p.preparedPath(&p.parts[index]); prepared {
			_ = os.Remove(path)
		}
	}
}
