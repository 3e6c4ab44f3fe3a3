package compare

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/streamreplay/replay/app/internal/campaign"
	"github.com/streamreplay/replay/internal/base/machine"
	"github.com/streamreplay/replay/internal/base/text"
)

// cellNotes says, once for each trace, how matched cells were asked for different things.
func cellNotes(pairs []Pair) (notes []string) {
	seen := map[string]bool{}
	add := func(format string, texts ...any) {
		if note := fmt.Sprintf(format, texts...); !seen[note] {
			seen[note], notes = true, append(notes, note)
		}
	}
	for _, p := range pairs {
		switch {
		case p.Old.Trace != p.New.Trace:
			add("%s was renamed to %s; its content is the same.", p.Old.Trace, p.New.Trace)
		case p.inputDiffers() && p.New.Bandwidth != "":
			add("The input %s, or the bandwidth trace %s, is different. Its metrics may differ for that reason alone.", p.New.Trace, p.New.Bandwidth)
		case p.inputDiffers():
			add("The input %s is different: its content, or how it was read, changed. Its metrics may differ for that reason alone.", p.New.Trace)
		case p.Old.Input == "" || p.New.Input == "":
			add("A run has no digest of %s, so it is not known to be the same input.", p.New.Trace)
		}
		if p.Old.CacheBytes != p.New.CacheBytes {
			add("Cache sizes given as shares of %s are not the same number of bytes in the two runs.", p.New.Trace)
		}
		if p.Old.Settings != p.New.Settings {
			add("The settings for %s are different: they were [%s] and are [%s].", p.New.Trace, p.Old.Settings, p.New.Settings)
		}
		if p.Old.Offline != p.New.Offline {
			add("%s sees the future in only one of the runs on %s.", p.New.Policy, p.New.Trace)
		}
	}
	return notes
}

func runNotes(before, after Run) (notes []string) {
	if missing := len(before.Manifest.Missing); missing > 0 {
		notes = append(notes, "The old run did not finish "+cellCount(missing)+".")
	}
	for _, run := range []Run{before, after} {
		if run.Stale {
			notes = append(notes, "The last run into "+run.Name+" was stopped, failed or is still going, and these are an earlier run's results. Let it end, or run it again.")
		}
		if slices.ContainsFunc(run.Manifest.Inputs, func(input campaign.Input) bool { return input.SHA256 == "" }) {
			notes = append(notes, run.Name+" read a pipe, which cannot be shown to have held the same input. Give it a file.")
		}
	}
	if started := before.Manifest.Started; !started.IsZero() && started.Equal(after.Manifest.Started) {
		notes = append(notes, "Both are the same run.")
	} else if started.After(after.Manifest.Started) && !after.Manifest.Started.IsZero() {
		notes = append(notes, "The old run was made after the new one; check the order of the folders.")
	}
	if lacks := slices.Concat(before.lacks, after.lacks); len(lacks) > 0 && !slices.Equal(before.lacks, after.lacks) {
		notes = append(notes, "A run is older than these columns, which were not compared: "+text.FirstFew(lacks)+".")
	}
	was, is := before.Manifest.Machine, after.Manifest.Machine
	if !known(was) || !known(is) {
		for _, run := range []Run{before, after} {
			if !known(run.Manifest.Machine) {
				notes = append(notes, run.Name+" has no manifest, so its machine and its unfinished cells are unknown.")
			}
		}
		return slices.Compact(notes)
	}
	if hardware(was) != hardware(is) {
		notes = append(notes, fmt.Sprintf("The machines are different: %s, then %s.", hardware(was), hardware(is)))
	} else if was.Host != is.Host {
		notes = append(notes, fmt.Sprintf("The machines are different, but of the same kind: %s, then %s.", was.Host, is.Host))
	}
	if was.Go != is.Go {
		notes = append(notes, fmt.Sprintf("The compilers are different: %s, then %s.", was.Go, is.Go))
	}
	return notes
}

func known(m machine.Description) bool { return m != machine.Description{} }

func hardware(m machine.Description) string {
	return fmt.Sprintf("%d x %s on %s/%s", m.CPUs, cmp.Or(m.CPU, "unnamed processor"), m.OS, m.Arch)
}

// timingObstacle says why two runs' timings cannot be held against each other, if they cannot.
func timingObstacle(before, after campaign.Manifest) string {
	if known(before.Machine) && known(after.Machine) && hardware(before.Machine) != hardware(after.Machine) {
		return "the runs were on different kinds of machine"
	}
	if before.Machine.CPU == campaign.MixedProcessors {
		return "the shards ran on different kinds of machine"
	}
	if before.Workers != after.Workers && min(before.Workers, after.Workers) > 0 {
		return fmt.Sprintf("cells compete for the machine, and the runs had different --workers (%d, then %d)", before.Workers, after.Workers)
	}
	return ""
}
