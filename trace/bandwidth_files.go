package trace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/files"
	"github.com/streamreplay/replay/internal/base/text"
	"github.com/streamreplay/replay/trace/internal/bandwidth"
)

// BandwidthOptions say how bandwidth files are read. The zero value suits most.
type BandwidthOptions struct {
	// TimeUnit and RateUnit, in bit/s, are what a 1 means in a table that does not
	// say. By default that is a second, and 1 bit/s with a header or 1 Mbit/s without.
	TimeUnit time.Duration
	RateUnit int64
	// PacketType picks the flows of an ns-2 trace: "tcp", say, or "all". By
	// default they are the TFRC flows, or all where there are none.
	PacketType string
}

// BandwidthFormats lists what OpenBandwidth reads, by name. It tells them apart by content.
func BandwidthFormats() (listed []FormatInfo) {
	for _, f := range bandwidth.Formats() {
		listed = append(listed, FormatInfo{Format(f.Name), f.Summary})
	}
	slices.SortFunc(listed, func(a, b FormatInfo) int { return cmp.Compare(a.Name, b.Name) })
	return listed
}

// OpenBandwidth reads files of any of the BandwidthFormats,
// plain or compressed, as one trace with the flows of them all.
func OpenBandwidth(ctx context.Context, options BandwidthOptions, paths ...string) (*Bandwidth, error) {
	if len(paths) == 0 {
		return nil, errors.New("no bandwidth files were given")
	}
	if options.TimeUnit < 0 || options.RateUnit < 0 {
		return nil, errors.New("the units of a bandwidth file cannot be negative")
	}
	reading := bandwidth.Options{Units: bandwidth.Units{Time: options.TimeUnit, Rate: options.RateUnit}, PacketType: options.PacketType}
	opened := &Bandwidth{Name: filepath.Base(paths[0]), Files: slices.Clone(paths)}
	var sources []string
	for _, path := range paths {
		file, err := bandwidth.Read(ctx, path, reading)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if !slices.Contains(sources, file.Description) {
			sources = append(sources, file.Description)
		}
		for _, read := range file.Flows {
			flow := Flow{Name: cmp.Or(read.Name, filepath.Base(path)), Samples: make([]Sample, len(read.Samples))}
			if len(paths) > 1 && read.Name != "" {
				flow.Name = filepath.Base(path) + ":" + read.Name
			}
			for i, sample := range read.Samples {
				flow.Samples[i] = Sample(sample)
			}
			opened.Flows = append(opened.Flows, flow)
		}
	}
	opened.Source = strings.Join(sources, "; ")
	return opened, nil
}

// Save writes the trace as Parquet or CSV, with a flow column if it has several
// flows. The file appears whole or not at all.
func (b *Bandwidth) Save(ctx context.Context, path string, format Format) error {
	write := bandwidth.WriteParquet
	if format == CSV {
		write = bandwidth.WriteCSV
	} else if format != Parquet {
		return fmt.Errorf("cannot write %s: a bandwidth trace is saved as %s or %s, not %s", path, Parquet, CSV, format)
	}
	if err := b.Check(); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	rows := func(yield func(string, bandwidth.Sample) bool) {
		for i, name := range b.storedNames() {
			for _, sample := range b.Flows[i].Samples {
				if !yield(name, bandwidth.Sample(sample)) {
					return
				}
			}
		}
	}
	return files.Write(path, func(output io.Writer) error { return write(ctx, output, rows, len(b.Flows) > 1) })
}

// storedNames returns names that read back as the same flows in the same order:
// the flows' own if they will do, or else ones that start with the flow's number.
func (b *Bandwidth) storedNames() []string {
	names, seen := make([]string, len(b.Flows)), map[string]bool{"": true}
	var numbers []int64
	distinct := true
	for i, flow := range b.Flows {
		names[i] = strings.TrimSpace(text.Printable(flow.Name))
		distinct, seen[names[i]] = distinct && !seen[names[i]], true
		if number, err := strconv.ParseInt(names[i], 10, 64); err == nil {
			numbers = append(numbers, number)
		}
	}
	if distinct && (len(numbers) < len(names) || slices.IsSorted(numbers)) {
		return names
	}
	for i, name := range names {
		names[i] = strings.TrimSpace(strconv.Itoa(i) + " " + name)
	}
	return names
}

// Check reports how a trace that was built by hand breaks the rules of Flow and Sample.
func (b *Bandwidth) Check() error {
	if len(b.Flows) == 0 {
		return errors.New("a bandwidth trace needs at least one flow")
	}
	for number, flow := range b.Flows {
		if len(flow.Samples) == 0 || flow.Samples[0].Time != 0 {
			return fmt.Errorf("flow %d needs a first sample at time 0", number)
		}
		for i, sample := range flow.Samples {
			if i > 0 && sample.Time <= flow.Samples[i-1].Time || sample.Time > bandwidth.MaxSpan {
				return fmt.Errorf("flow %d, sample %d: times must rise, and stay within 100 years", number, i)
			}
			if err := bandwidth.CheckRate(sample.Bitrate); err != nil {
				return fmt.Errorf("flow %d, sample %d: %w", number, i, err)
			}
		}
	}
	return nil
}
