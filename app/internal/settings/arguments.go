package settings

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/streamreplay/replay/trace"
)

// standardInput is the argument, and the file, that stands for standard input.
const standardInput = "-"

// Source is the files of one trace.
type Source struct {
	// Name is what results call the trace. No two inputs share one.
	Name  string
	Files []string
}

// group is the arguments of one trace, and their files.
type group struct{ args, files []string }

// ResolveInputs makes a trace of each folder, glob, table and Parquet file, and one of
// all the access logs that are named singly. It calls each by its argument's last
// part, or by the whole of it if that is shared. Files that it passes over are
// reported to options.OnSkip.
func ResolveInputs(ctx context.Context, options trace.Options, args []string) (resolved []Source, err error) {
	groups, err := expandAll(ctx, options, args)
	if err != nil {
		return nil, err
	}
	groups = mergeLogs(ctx, options, groups)
	uses := map[string]int{}
	for _, g := range groups {
		uses[g.name(baseName)]++
	}
	taken := map[string]int{}
	for _, g := range groups {
		name := g.name(baseName)
		if uses[name] > 1 {
			name = g.name(filepath.ToSlash)
		}
		if taken[name]++; taken[name] > 1 {
			name = fmt.Sprintf("%s (%d)", name, taken[name])
		}
		resolved = append(resolved, Source{name, g.files})
	}
	return resolved, ctx.Err()
}

// MergeInputs makes one trace of all the arguments.
func MergeInputs(ctx context.Context, options trace.Options, args []string) (Source, error) {
	groups, err := expandAll(ctx, options, args)
	if err != nil {
		return Source{}, err
	}
	all := group{args: args}
	for _, g := range groups {
		all.files = append(all.files, g.files...)
	}
	return Source{all.name(baseName), all.files}, nil
}

func expandAll(ctx context.Context, options trace.Options, args []string) (groups []group, err error) {
	if len(args) == 0 {
		return nil, errors.New("no trace files were given")
	}
	for i, arg := range args {
		if arg == standardInput && slices.Contains(args[:i], arg) {
			return nil, errors.New("standard input can be read only once; give - once")
		}
		files, err := expand(ctx, options, arg)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", arg, err)
		}
		groups = append(groups, group{[]string{arg}, files})
	}
	return groups, nil
}

// mergeLogs joins the single access logs where the first one stands. Empty
// files, which rotation leaves among logs, go with them.
func mergeLogs(ctx context.Context, options trace.Options, groups []group) (merged []group) {
	if len(groups) == 1 {
		return groups
	}
	contents := make([]trace.Content, len(groups))
	for i, g := range groups {
		if slices.Equal(g.args, g.files) {
			contents[i] = trace.Identify(ctx, options, g.files[0])
		}
	}
	hasLogs, first := slices.Contains(contents, trace.AccessLog), -1
	for i, g := range groups {
		switch isLog := contents[i] == trace.AccessLog || contents[i] == trace.Empty && hasLogs; {
		case isLog && first >= 0:
			merged[first] = group{append(merged[first].args, g.args...), append(merged[first].files, g.files...)}
			continue
		case isLog:
			first = len(merged)
		}
		merged = append(merged, g)
	}
	return merged
}

func (g group) name(of func(string) string) string {
	name := of(g.args[0])
	if g.args[0] == standardInput {
		name = "standard input"
	}
	if len(g.args) > 1 {
		name += fmt.Sprintf(" and %d more", len(g.args)-1)
	}
	return name
}

func baseName(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute // so that "." has a name
	}
	return filepath.Base(path)
}
