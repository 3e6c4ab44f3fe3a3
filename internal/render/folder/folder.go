// Package folder publishes a command's report, figures and data in a folder that
// may hold other people's files, and that other runs may be writing to.
package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/internal/render/markdown"
)

// Every command's report has these names.
const (
	Report = "report.md"
	Page   = "report.html"
)

// Out is a folder to publish in.
type Out struct {
	Dir string
	// Force replaces another command's output, and files that Replay did not write.
	Force bool
}

func (o Out) path(name string) string { return filepath.Join(o.Dir, filepath.FromSlash(name)) }

// Check finds out, before a long run and without writing anything, whether Publish
// would refuse a report and the named files. With no Dir there is nothing to refuse.
func (o Out) Check(names ...string) error {
	if o.Dir == "" {
		return nil
	}
	for parent := o.Dir; parent != filepath.Dir(parent); parent = filepath.Dir(parent) {
		if info, err := os.Stat(parent); err == nil && !info.IsDir() {
			return fmt.Errorf("%s is a file; --out needs a folder", parent)
		} else if err == nil {
			break
		}
	}
	if unlock, err := o.lock(); err == nil { // else nothing has been published here
		defer unlock()
	}
	written := o.readLedger()
	if err := o.checkKind(written, names); err != nil {
		return err
	}
	return o.checkOwned(written, append([]string{Report, Page}, names...))
}

// isData tells the files by which one command's output is known from another's.
func isData(name string) bool { return name != Report && name != Page && path.Dir(name) == "." }

// checkKind refuses to take the place of another kind of output: one that has no
// data file in common with the new one.
func (o Out) checkKind(written ledger, names []string) error {
	held := slices.DeleteFunc(slices.Sorted(maps.Keys(written)), func(name string) bool { return !o.owns(written, name) })
	shared := slices.ContainsFunc(names, func(name string) bool { return isData(name) && written[name] != nil })
	onlyReports := !slices.ContainsFunc(slices.Concat(held, names), isData)
	if o.Force || len(held) == 0 || shared || onlyReports {
		return nil
	}
	if slices.ContainsFunc(held, isData) {
		held = slices.DeleteFunc(held, func(name string) bool { return !isData(name) })
	}
	what := "the output of another command"
	if slices.Contains(held, "results.arrow") {
		what = "the results of a run"
	}
	return fmt.Errorf("%s holds %s (%s); choose another --out, or add --force to replace it", o.Dir, what, text.FirstFew(held))
}

func (o Out) checkOwned(written ledger, names []string) error {
	for _, name := range names {
		if _, err := os.Lstat(o.path(name)); !o.Force && !errors.Is(err, fs.ErrNotExist) && !o.owns(written, name) {
			return fmt.Errorf("%s is in the way: replay did not write it, or it has been edited since; move it, choose another --out, or add --force", o.path(name))
		}
	}
	return nil
}

func (o Out) lock() (unlock func(), err error) {
	file := flock.New(filepath.Join(o.Dir, files.StateDir, "lock"), flock.SetPermissions(0o666))
	if err := file.Lock(); err != nil {
		return nil, fmt.Errorf("cannot write to %s: %w", o.Dir, err)
	}
	return func() { _ = file.Unlock() }, nil
}

// Publish writes files, each whole or not at all, and removes those of an
// earlier Publish that are not among them. It touches no other file. A Report
// gets its Page here, so that no command can lack one.
func (o Out) Publish(set files.Set) error {
	return o.Update(func() (files.Set, error) { return set, nil })
}

// Update is Publish for files that depend on what the folder holds: no other
// process publishes there from before build is called until they are written.
func (o Out) Update(build func() (files.Set, error)) error { return o.update(build, true) }

// Add is Publish that removes nothing, and so suits a folder of any kind.
func (o Out) Add(set files.Set) error {
	return o.update(func() (files.Set, error) { return set, nil }, false)
}

func (o Out) update(build func() (files.Set, error), replaces bool) error {
	if err := os.MkdirAll(filepath.Join(o.Dir, files.StateDir), 0o777); err != nil {
		return fmt.Errorf("cannot write to %s: %w", o.Dir, errors.Unwrap(err))
	}
	unlock, err := o.lock()
	if err != nil {
		return err
	}
	defer unlock()
	set, err := build()
	if err != nil {
		return err
	}
	if report, has := set[Report]; has {
		set = maps.Clone(set)
		set[Page] = markdown.HTML(report, set)
	}
	written, current, names := o.readLedger(), ledger{}, slices.Sorted(maps.Keys(set))
	for name, content := range set {
		current[name] = []string{digest(content)}
	}
	if err := o.checkKind(written, names); err != nil && replaces {
		return err
	}
	// A file that already has the new content, as in a copy of the folder, loses nothing.
	if err := o.checkOwned(written, slices.DeleteFunc(slices.Clone(names), func(name string) bool { return o.has(name, current[name]) })); err != nil {
		return err
	}
	// Both the old and the new content count as ours until all is in place.
	for name := range set {
		written[name] = append(written[name], current[name]...)
	}
	if err := o.saveLedger(written); err != nil {
		return err
	}
	for _, name := range names {
		if err := files.WriteBytes(o.path(name), set[name]); err != nil {
			return err
		}
	}
	for name := range written {
		if current[name] == nil && !replaces {
			current[name] = written[name]
		} else if current[name] == nil && o.owns(written, name) {
			_ = os.Remove(o.path(name)) // at worst an old figure stays
		}
	}
	return o.saveLedger(current)
}
