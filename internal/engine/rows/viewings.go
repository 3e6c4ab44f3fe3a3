package rows

import "errors"

const prefetchRows = 32

// viewingNumbering numbers viewings as they start, over rows in time order.
type viewingNumbering struct {
	// Most viewing values go with one title, which needs no map.
	first  []titledViewing // by value
	others map[[2]int64]int64
	live   liveViewings
	count  int64
}

type titledViewing struct{ title, number int64 }

// number replaces provisional viewings with their numbers. No title is 0.
func (v *viewingNumbering) number(viewings, titles, times []int64) {
	for i, provisional := range viewings {
		if i%prefetchRows == 0 && i+2*prefetchRows <= len(viewings) && v.live.used > 0 {
			v.live.prefetch(viewings[i+prefetchRows:][:prefetchRows], titles[i+prefetchRows:])
		}
		switch {
		case provisional > 0:
			viewings[i] = v.ofValue(provisional, titles[i])
		case provisional < 0:
			viewings[i] = v.live.number(provisional, titles[i], times[i], v.count)
			v.count = max(v.count, viewings[i]+1)
		default:
			viewings[i] = v.next()
		}
	}
}

func (v *viewingNumbering) next() int64 {
	v.count++
	return v.count - 1
}

func (v *viewingNumbering) ofValue(value, title int64) int64 {
	first := &v.first[value-1]
	if first.title == 0 {
		*first = titledViewing{title, v.next()}
	}
	if first.title == title {
		return first.number
	}
	number, known := v.others[[2]int64{value, title}]
	if !known {
		if v.others == nil {
			v.others = map[[2]int64]int64{}
		}
		number = v.next()
		v.others[[2]int64{value, title}] = number
	}
	return number
}

// provisionalViewings fills the batch with what stands for a viewing until the
// rows are in order: a value's number plus one, a client as a negative number, or 0.
func (b *Builder) provisionalViewings(raw *Raw) {
	viewings := b.viewings.number(&raw.Viewing, b.batch[Viewing])
	for i, value := range viewings {
		viewings[i] = max(value+1, 0)
	}
	if len(raw.Client) > 0 {
		viewings = filled(viewings, raw.Len(), 0)
	}
	for i, client := range raw.Client {
		if viewings[i] == 0 && client != 0 {
			viewings[i], b.hasClients = client|Absent, true
		}
	}
	b.batch[Viewing] = viewings
}

// numberedViewings fills the batch with viewings that need no second pass.
func (b *Builder) numberedViewings(raw *Raw) error {
	viewings, summary := b.batch[Viewing][:0], &b.tally.summary
	for _, value := range raw.Viewing.keys {
		if value.length > 0 || value.start == noKey || value.code > uint64(summary.Viewings) {
			return errors.New("the viewings are not numbered from 0 as they start")
		}
		summary.Viewings, summary.HasViewings = max(summary.Viewings, int64(value.code)+1), true
		viewings = append(viewings, int64(value.code))
	}
	b.batch[Viewing] = viewings
	return nil
}
