package rows

import (
	"context"
	"errors"
	"io"
	"sort"
)

// SignalKind is what a Signal tells a cache.
type SignalKind uint8

// The kinds.
const (
	// NotModified is a GET that was answered with 304.
	NotModified SignalKind = iota + 1
	Purge
)

// Signal is a request that delivers no bytes, and so is not a row, but that a real server acts on.
type Signal struct {
	Time int64
	Kind SignalKind
	// Object is -1 if no row has the object. Stranger then numbers it, from 0 as such objects first appear.
	Object, Stranger int64
	// These are as in the Batch columns of the same names.
	MaxAge, FetchTime, Edge, Client, Validator, Traits int64
}

// AppendName appends the name of the signal's object.
func (s Signal) AppendName(buffer []byte, labels Labels) []byte {
	if s.Object < 0 {
		return labels.Strangers.AppendName(buffer, s.Stranger)
	}
	return labels.Objects.AppendName(buffer, s.Object)
}

// SignalReader is one pass over a trace's signals, in time order. It needs no closing.
type SignalReader struct {
	next func() (Signal, error)
	err  error
}

// NewSignalReader wraps a function that returns io.EOF after the last signal.
func NewSignalReader(next func() (Signal, error)) *SignalReader { return &SignalReader{next: next} }

// Next returns false at the end, or on an error.
func (r *SignalReader) Next() (signal Signal, ok bool) {
	if r.err == nil {
		signal, r.err = r.next()
	}
	return signal, r.err == nil
}

// Err returns what ended the pass early.
func (r *SignalReader) Err() error {
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}

// ServedSource is a Source that may have edges and signals.
type ServedSource interface {
	Source
	EdgeNames() []string
	Signals() *SignalReader
}

// EdgeNames returns the edges' names by number, which is in the order of the names.
func (s *Set) EdgeNames() []string {
	if source, ok := s.source.(ServedSource); ok {
		return source.EdgeNames()
	}
	return nil
}

// Signals starts a pass over the signals. Passes may run at the same time.
func (s *Set) Signals() *SignalReader {
	if source, ok := s.source.(ServedSource); ok && s.summary.Signals() > 0 {
		return source.Signals()
	}
	return &SignalReader{err: io.EOF}
}

// AddSignal adds a signal beside the rows. The client is as in Raw.Client.
func (r *Raw) AddSignal(kind SignalKind, time int64, object []byte, client int64, served Served) {
	if r.signals == nil {
		r.signals = &Raw{}
	}
	if kind == Purge {
		served.Traits |= purging
	}
	to := r.signals
	to.Object.AddText(object)
	to.Time, to.Client = append(to.Time, time), append(to.Client, client)
	to.Serve(served)
}

// CopySignals adds those of another trace's signals that keep accepts. Its object is -1 for a stranger.
func (b *Builder) CopySignals(from *Set, keep func(object int64, name []byte) bool) error {
	labels, err := from.Labels()
	if err != nil {
		return err
	}
	var raw Raw
	var name []byte
	signals := from.Signals()
	for s, ok := signals.Next(); ok; s, ok = signals.Next() {
		if name = s.AppendName(name[:0], labels); !keep(s.Object, name) {
			continue
		}
		raw.AddSignal(s.Kind, s.Time, name, s.Client, Served{s.MaxAge, s.FetchTime, s.Validator, s.Traits, from.edgeName(s.Edge)})
		if raw.signals.Len() == BatchRows {
			if err := b.Add(&raw); err != nil {
				return err
			}
			raw.Reset()
		}
	}
	return errors.Join(signals.Err(), b.Add(&raw))
}

// signalLog is a builder's signals. Their objects are numbered apart, so that they leave the rows' numbers alone.
type signalLog struct {
	asked numbering
	store store
	batch Batch
}

func (b *Builder) addSignals(raw *Raw) error {
	if raw == nil || raw.Len() == 0 {
		return nil
	}
	if b.signals == nil {
		b.signals = &signalLog{}
	}
	log := b.signals
	if log.asked.names.Len() > MaxNames {
		return errTooManyNames
	}
	raw.padServed()
	log.batch[Time], log.batch[Object] = raw.Time, log.asked.number(&raw.Object, log.batch[Object])
	if err := b.addServed(raw, &log.batch); err != nil {
		return err
	}
	return log.store.append(&log.batch)
}

// versionChange is the moment that an object's name began to stand for another of its sizes.
type versionChange struct{ time, object int64 }

// finishSignals sorts the signals, and numbers their objects. known has, for each name asked for, its number in
// the first pass or Absent; pass is the second.
func (b *Builder) finishSignals(ctx context.Context, known []int64, pass *renumbering, into *built, labels *Labels) error {
	log, summary := b.signals, &b.tally.summary
	strangers := map[int64]int64{}
	return log.store.scanSorted(ctx, log.store.used, runRows, func(batch *Batch) error {
		pass.served.number(batch)
		summary.noteServed(batch)
		for i, asked := range batch[Object] {
			if len(batch[Traits]) > 0 && batch[Traits][i]&purging != 0 {
				summary.Purges++
			} else {
				summary.NotModified++
			}
			if known[asked] != Absent {
				batch[Object][i] = pass.objectAt(known[asked], batch[Time][i])
				continue
			}
			if strangers[asked] == 0 {
				labels.Strangers.add(log.asked.names.codes[asked], log.asked.names.textOf(asked))
				summary.Strangers++
				strangers[asked] = -summary.Strangers
			}
			batch[Object][i] = strangers[asked]
		}
		return into.signals.append(batch)
	})
}

// objectAt returns the number that a name stood for at some time.
func (r *renumbering) objectAt(old, time int64) int64 {
	changes := r.changes[old]
	if later := sort.Search(len(changes), func(i int) bool { return changes[i].time > time }); later > 0 {
		return changes[later-1].object
	}
	return int64(r.objects[old] - 1)
}

// built is the source of a trace that a Builder made.
type built struct {
	*store
	signals   store // with a stranger as -1 less its number
	edgeNames []string
}

func (b *built) EdgeNames() []string { return b.edgeNames }

func (b *built) Close() error { return errors.Join(b.store.Close(), b.signals.Close()) }

func (b *built) Signals() *SignalReader {
	reader := blockReader{store: &b.signals}
	var batch Batch
	block, at := 0, -1
	return NewSignalReader(func() (Signal, error) {
		if at++; at == batch.Len() {
			if block == len(b.signals.blocks) {
				return Signal{}, io.EOF
			} else if err := reader.read(block, Only(Time, Object)|ServerColumns, &batch); err != nil {
				return Signal{}, err
			}
			block, at = block+1, 0
		}
		object, traits, kind := batch[Object][at], batch[Traits][at], NotModified
		if traits&purging != 0 {
			kind = Purge
		}
		return Signal{
			Time: batch[Time][at], Kind: kind, Object: max(object, -1), Stranger: max(-1-object, 0),
			MaxAge: batch[MaxAge][at], FetchTime: batch[FetchTime][at], Edge: batch[Edge][at], Client: batch[Client][at],
			Validator: batch[Validator][at], Traits: traits &^ purging,
		}, nil
	})
}
