// Package python runs a policy that is written in Python, in a process for each cell.
// The process mirrors what is held and returns its decisions, and those are then made
// on the real cache, which checks and counts them as it does any policy's.
package python

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
)

// Script is a policy's file as it was when loaded, so that an edit cannot reach a run half-way.
type Script struct {
	// Digest covers the source, the user's own modules that it imports, and the interpreter's name.
	Digest string

	ctx               context.Context //nolint:containedctx // a policy is built without one
	interpreter, path string
	source            []byte
	forgets           bool
}

// Load reads a file, and runs it to see that it has a policy that takes the parameters.
func Load(ctx context.Context, interpreter, path string, parameters map[string]string) (*Script, error) {
	source, err := read(path)
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read the policy: %w", path, err)
	}
	s := &Script{ctx: ctx, interpreter: interpreter, path: path, source: source}
	p, err := s.start(order{Describes: true, Parameters: parameters})
	if err != nil {
		return nil, err
	}
	defer p.stop()
	reply, err := p.receive()
	if err != nil {
		return nil, err
	}
	var description struct {
		Forgets bool     `json:"forgets"`
		Imports []string `json:"imports"`
	}
	if err := json.Unmarshal(reply, &description); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s.forgets = description.Forgets
	s.Digest = fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q %q %q", interpreter, source, description.Imports)))
	return s, nil
}

func read(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, errors.Unwrap(err)
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a plain file")
	}
	source, err := os.ReadFile(path)
	return source, errors.Unwrap(err)
}
