package rows

import (
	"errors"
	"math/bits"

	"github.com/streamreplay/replay/internal/base/flat"
)

var errTooManyBytes = errors.New("the sizes add up to more than 8 EiB, the most that can be counted; check the size column")

// tally builds the summary and the object table from batches.
type tally struct {
	summary    Summary
	objects    Objects
	resized    flat.Bits
	outOfOrder int64
}

// add counts a batch whose objects are all numbered below objectCount.
func (t *tally) add(batch *Batch, objectCount int) error {
	t.addTimes(batch[Time])
	t.objects.Size = flat.Grow(t.objects.Size, objectCount)
	t.resized = flat.Grow(t.resized, (objectCount+63)/64)
	summary, sizes := &t.summary, t.objects.Size
	rowSizes, offsets, lengths := batch[Size], batch[Offset], batch[Length]
	for i, object := range batch[Object] {
		if i%stride == 0 {
			prefetchObjects(sizes, batch[Object][min(i+stride, batch.Len()):])
		}
		size, offset, length := rowSizes[i], offsets[i], lengths[i]
		if summary.BytesRequested += length; summary.BytesRequested < 0 {
			return errTooManyBytes
		}
		if offset != 0 || length != size {
			summary.RangedRows++
			if length < size {
				summary.PartialRows++
			}
			size = max(size, offset+length)
		}
		if known := sizes[object]; known != size {
			if known != 0 {
				t.resized.Set(uint32(object))
			}
			sizes[object] = max(known, size)
		}
	}
	for i, bitrate := range batch[Bitrate] {
		if bitrate > 0 {
			summary.PacedRows++
			t.objects.Bitrate = flat.Grow(t.objects.Bitrate, objectCount)
			t.objects.Bitrate[batch[Object][i]] = max(t.objects.Bitrate[batch[Object][i]], bitrate)
		}
	}
	for _, rate := range batch[ClientBitrate] {
		summary.HasClients = summary.HasClients || rate > 0
	}
	summary.countServed(batch)
	summary.Rows += int64(batch.Len())
	return nil
}

// prefetchObjects starts loading the entries of the first few objects.
func prefetchObjects(table, objects []int64) {
	var first [stride]uint32
	objects = objects[:min(len(objects), stride)]
	for i, object := range objects {
		first[i] = uint32(object)
	}
	flat.PrefetchIn(table, first[:len(objects)])
}

func (t *tally) addTimes(times []int64) {
	if t.summary.Rows == 0 {
		t.summary.FirstTime, t.summary.LastTime = times[0], times[0]
	}
	last := t.summary.LastTime
	for _, time := range times {
		if time < last {
			t.outOfOrder++
		}
		last = time
	}
	t.summary.LastTime = last
}

func (t *tally) finish() error {
	for _, size := range t.objects.Size {
		if t.summary.ObjectBytes += size; t.summary.ObjectBytes < 0 {
			return errTooManyBytes
		}
	}
	for _, word := range t.resized {
		t.summary.ResizedObjects += int64(bits.OnesCount64(word))
	}
	if t.objects.Bitrate != nil {
		t.objects.Bitrate = flat.Grow(t.objects.Bitrate, len(t.objects.Size))
	}
	if !t.summary.HasViewings {
		t.summary.Viewings = t.summary.Rows
	}
	return nil
}
