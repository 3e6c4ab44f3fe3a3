package dumbbell

// intervalWeights count recent loss intervals most (RFC 5348, section 5.4).
var intervalWeights = [...]float64{1, 1, 1, 1, 0.8, 0.6, 0.4, 0.2}

// leastDiscount is section 5.5's THRESHOLD.
const leastDiscount = 0.25

// history turns loss events into the loss event rate.
type history struct {
	// closed holds the finished intervals, the latest first.
	closed [len(intervalWeights)]lossInterval
	// opened is the packet that began the latest loss event.
	opened int
}

// lossInterval has a discount of 0 while it is unused.
type lossInterval struct{ packets, discount float64 }

func (h *history) begin(sequence int, packets float64) {
	h.closed[0], h.opened = lossInterval{packets, 1}, sequence
}

// add starts a loss event at a packet.
func (h *history) add(sequence int) {
	packets := float64(sequence - h.opened)
	discount := h.discount(packets)
	for i := len(h.closed) - 1; i > 0; i-- {
		h.closed[i] = lossInterval{h.closed[i-1].packets, h.closed[i-1].discount * discount}
	}
	h.begin(sequence, packets)
}

// discount fades old intervals once the open one is over twice their mean (section 5.5).
func (h *history) discount(open float64) float64 {
	return max(leastDiscount, min(1, 2*h.closedMean()/open))
}

func (h *history) closedMean() float64 {
	packets, weights := h.sums(intervalWeights[:], 1)
	return packets / weights
}

func (h *history) sums(weighting []float64, discount float64) (packets, weights float64) {
	for i, weight := range weighting {
		weight = float64(weight * h.closed[i].discount * discount)
		packets, weights = packets+float64(weight*h.closed[i].packets), weights+weight
	}
	return packets, weights
}

// lossRate is 0 before any loss. The open interval, which runs up to the packet
// next, counts only if it lowers the rate.
func (h *history) lossRate(next int) float64 {
	if h.closed[0].discount == 0 {
		return 0
	}
	open := float64(next - h.opened)
	packets, weights := h.sums(intervalWeights[1:], h.discount(open))
	return 1 / max(h.closedMean(), (open+packets)/(1+weights))
}
