package policies

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/streamreplay/replay/internal/engine/proxy"
	"github.com/streamreplay/replay/policies/internal/python"
)

// The policy in Python is not registered, because it is nothing without a file.
const pythonName = "python"

var pythonFile = textSetting("file", "a path", "the file that defines the class Policy")

func textSetting(name, takes, help string) Setting[string] {
	return Setting[string]{ParameterInfo{name, "", takes, help}, func(text string) (string, bool) { return text, text != "" }}
}

var pythonDefinition = Definition{
	Name:        pythonName,
	Summary:     "Runs the class Policy in your own Python file, and passes it any other parameters as strings. --policy all leaves it out.",
	Needs:       Clock,
	Parameters:  []Parameter{pythonFile},
	Slow:        true,
	SizesAtOnce: 1,
	New: func(cache *Cache, args Args) Policy {
		if args.script == nil {
			panic("it would run code, which this command does not allow")
		}
		return args.script.Start((*proxy.Cache)(cache), pythonParameters(args))
	},
}

func parsePython(typed string, settings []string) (Spec, error) {
	parameters := []Parameter{pythonFile}
	for _, setting := range settings {
		name, _, valued := strings.Cut(setting, "=")
		if !valued || name == "" {
			return Spec{}, fmt.Errorf("policy python: %q is not name=value; write it like python:file=mine.py:chance=0.2, with no colon in a value", setting)
		}
		if !isHarnessParameter(name) {
			parameters = append(parameters, textSetting(name, "some text", ""))
		}
	}
	args, err := parseArgs(settings, parameters)
	if err != nil {
		return Spec{}, fmt.Errorf("policy python: %w", err)
	}
	args.inPython = true
	return Spec{typed, behindFilter(pythonDefinition, args), args}, nil
}

func isHarnessParameter(name string) bool {
	return name == pythonFile.info.Name || slices.Contains(namesOf(CommonParameters()), name)
}

func pythonParameters(args Args) map[string]string {
	parameters := map[string]string{}
	for name, value := range args.values {
		if !isHarnessParameter(name) {
			parameters[name] = value
		}
	}
	return parameters
}

// Script returns the Python file that the spec names, or "" if it would run no code.
func (s Spec) Script() string {
	if !s.Args.inPython {
		return ""
	}
	return pythonFile.Of(s.Args)
}

// Allow lets a spec run its Script, which otherwise fails its cells. It reads the file, once
// and for all, and runs it with the interpreter to check it. A relative path starts at dir.
// The end of ctx stops the spec's processes. Other specs are returned as they are.
func (s Spec) Allow(ctx context.Context, interpreter, dir string) (_ Spec, err error) {
	if !s.Args.inPython || s.Args.script != nil {
		return s, nil
	}
	path := s.Script()
	if path == "" {
		return s, errors.New("policy python needs a file, as in python:file=mine.py")
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	s.Args.script, err = python.Load(ctx, interpreter, path, pythonParameters(s.Args))
	return s, err
}

// Digest identifies the code of an allowed Script and of the user's modules that it imports.
// It is "" for any other spec.
func (s Spec) Digest() string {
	if s.Args.script == nil {
		return ""
	}
	return s.Args.script.Digest
}
