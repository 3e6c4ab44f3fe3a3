package bound

import (
	"math"
	"math/big"
	"math/bits"
)

// wide is a 128-bit count of bytes x accesses. Floats would not round one way.
type wide struct{ high, low uint64 }

func product(a, b int64) wide {
	high, low := bits.Mul64(uint64(a), uint64(b))
	return wide{high, low}
}

func (w wide) plus(other wide) wide {
	low, carry := bits.Add64(w.low, other.low, 0)
	return wide{w.high + other.high + carry, low}
}

func (w wide) minus(other wide) (difference wide, ok bool) {
	low, borrow := bits.Sub64(w.low, other.low, 0)
	high, borrow := bits.Sub64(w.high, other.high, borrow)
	return wide{high, low}, borrow == 0
}

// over divides, rounding down and stopping at math.MaxInt64.
func (w wide) over(divisor int64) int64 {
	if w.high >= uint64(divisor) {
		return math.MaxInt64
	}
	quotient, _ := bits.Div64(w.high, w.low, uint64(divisor))
	return int64(min(quotient, math.MaxInt64))
}

func (w wide) big() *big.Int {
	number := new(big.Int).SetUint64(w.high)
	return number.Lsh(number, 64).Or(number, new(big.Int).SetUint64(w.low))
}
