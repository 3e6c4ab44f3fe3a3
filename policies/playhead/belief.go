package playhead

import "github.com/streamreplay/replay/internal/base/flat"

// priorMerits say how far each level is believed before it has been tested.
var priorMerits = [levels]float64{byGap: 1, byUses: 1, leaf: 0.3}

// belief is what a reuse's tallies are taken to promise.
type belief struct {
	classes []class
	worths  []worths // by class, apart from the rest of it so that they take few pages of memory
	reuse   *reuse
	merits  [levels]merit
	steady  steady
}

// worth returns the most hits for each unit of time that holding a thing promises.
// It follows a worth that rises through its band, as a likely hit draws near. One that is about to fall holds until the band ends.
func (b *belief) worth(h *record, now int64) float64 {
	age := now - h.latest
	band := bandOf(age)
	at := &b.worths[h.class][band]
	worth := float64(at.typical) + float64(float64(at.rise)*(float64(age-bandStarts[band])*inverseWidths[band]))
	return float64(worth * (1 + float64(float64(at.perUse)*float64(usesOverMiddle[h.uses&mostUses]))))
}

func middleUsesOf(useGroup int) float64 {
	return float64(bandStarts[useGroup]+bandStarts[useGroup+1]-1) / 2
}

// usesOverMiddle is how far each count is above the middle of its group. Halves are exact.
var usesOverMiddle = func() (over [mostUses + 1]float32) {
	for uses := range over {
		over[uses] = float32(float64(uses) - middleUsesOf(bandOf(int64(uses))))
	}
	return over
}()

func (b *belief) addChild(parent uint16) {
	p := &b.classes[parent]
	b.classes = append(b.classes, class{parent: parent, level: p.level + 1, hazards: p.hazards, ownHazards: p.hazards})
	b.worths = flat.Append(b.worths, worths{})
}

// wake brings a leaf up to date.
func (b *belief) wake(index, useGroup int) {
	c := &b.classes[index]
	c.useGroup, c.middleUses = useGroup, middleUsesOf(useGroup)
	b.estimateClass(index)
}

func (b *belief) estimate() {
	const priorHits = 50
	last := b.reuse.lastBand()
	for l := byGap; l < levels; l++ {
		b.merits[l].weigh(last, everywhere(priorMerits[l]), priorHits)
	}
	b.steady.estimate(last, traceAgeAt(b.reuse.studiedAt))
	b.classes[0].estimateAlone(last)
	for i := 1; i < len(b.classes); i++ {
		if b.reuse.awake[i] || b.classes[i].level != leaf {
			b.estimateClass(i)
		}
	}
}

func (b *belief) estimateClass(index int) {
	r, c := b.reuse, &b.classes[index]
	if c.estimateFromParent(&b.classes[c.parent], r.lastBand(), &b.merits[c.level]); c.level == leaf {
		c.setWorths(&b.worths[index], r.lastBand(), traceAgeAt(r.studiedAt), r.hope(), &b.steady)
	}
}
