// Package bound finds a byte-hit ratio that no policy can pass, unless it
// prefetches or holds parts of segments.
//
// To hit, such a policy must have held the segment since its previous access,
// which costs the segment's size times the accesses in between. A cache has its
// capacity times the trace's accesses to spend. Buying the cheapest hits first,
// as if the budget could be moved freely in time, earns at least what any real
// schedule does.
package bound

import (
	"math"
	"math/big"
)

// Curve is the bound for every cache size.
type Curve struct {
	// offers are in order of price.
	offers []offer
	// moments is how many gaps between accesses there are to pay for.
	moments int64
	// The scored accesses, and those of them that are not their segment's first.
	accesses, bytesRequested int64
	repeats, bytesRepeated   int64
}

// Unlimited returns the hit ratio and the byte-hit ratio of a cache that stores every miss and never evicts.
func (c *Curve) Unlimited() (hitRatio, byteHitRatio float64) {
	return float64(c.repeats) / float64(c.accesses), float64(c.bytesRepeated) / float64(c.bytesRequested)
}

// offer is the hits of nearly equal price, on segments of nearly equal size.
type offer struct {
	lot
	leastPrice, leastSize int64
}

// ByteHitRatio returns the bound for a cache, or NaN if no byte is scored.
func (c *Curve) ByteHitRatio(cacheBytes int64) float64 {
	if c.bytesRequested == 0 {
		return math.NaN()
	}
	return float64(c.BytesHit(cacheBytes)) / float64(c.bytesRequested)
}

// BytesHit returns the most scored bytes that a cache can serve. It never falls
// as the cache grows.
func (c *Curve) BytesHit(cacheBytes int64) (earned int64) {
	budget := product(max(cacheBytes, 0), c.moments)
	for rest := c.offers; len(rest) > 0; {
		var priced lot
		price := rest[0].leastPrice
		for ; len(rest) > 0 && rest[0].leastPrice == price; rest = rest[1:] {
			if rest[0].leastSize <= cacheBytes {
				priced.add(rest[0].lot)
			}
		}
		left, affordable := budget.minus(priced.cost)
		if !affordable {
			// What remains is spent at the lot's least price, which errs upwards.
			bytes := budget.big()
			bytes.Quo(bytes.Mul(bytes, big.NewInt(priceUnit)), big.NewInt(price))
			if bytes.IsInt64() {
				return earned + min(priced.bytes, bytes.Int64())
			}
			return earned + priced.bytes
		}
		budget, earned = left, earned+priced.bytes
	}
	return earned
}
