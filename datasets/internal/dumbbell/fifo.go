package dumbbell

// fifo is a queue in a ring that grows.
type fifo[T any] struct {
	ring      []T // its length is a power of two
	head, len int
}

func (q *fifo[T]) at(i int) *T { return &q.ring[(q.head+i)&(len(q.ring)-1)] }

func (q *fifo[T]) push(item T) {
	if q.len == len(q.ring) {
		q.grow()
	}
	*q.at(q.len) = item
	q.len++
}

func (q *fifo[T]) pop() T {
	item := *q.at(0)
	q.head, q.len = q.head+1, q.len-1
	return item
}

func (q *fifo[T]) clear() { q.len = 0 }

func (q *fifo[T]) grow() {
	larger := make([]T, max(8, 2*q.len))
	for i := range q.len {
		larger[i] = *q.at(i)
	}
	q.ring, q.head = larger, 0
}

// wire carries messages that arrive in the order they were sent.
type wire[T any] struct{ fifo[timed[T]] }

type timed[T any] struct {
	due     float64
	message T
}

func (w *wire[T]) send(due float64, message T) { w.push(timed[T]{due, message}) }

func (w *wire[T]) due() float64 {
	if w.len == 0 {
		return never
	}
	return w.at(0).due
}
