// Package pipeline works on the pieces of a stream in parallel, and keeps their order.
package pipeline

import (
	"context"
	"errors"
	"io"
	"runtime"
)

// Run calls fill until it returns io.EOF, transform on several pieces at once,
// and use on each piece in turn. Pieces are reused. An error from fill is
// returned once the pieces before it have been used. Run does not wait for a
// fill that is blocked on its input.
func Run[Piece any](ctx context.Context, fill func(*Piece) error, transform func(*Piece), use func(*Piece) error) error {
	type job struct {
		piece Piece
		err   error
		done  chan struct{}
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	inFlight := 2*min(runtime.GOMAXPROCS(0), 8) + 2
	free, ordered := make(chan *job, inFlight), make(chan *job, inFlight)
	for range inFlight {
		free <- &job{done: make(chan struct{}, 1)}
	}
	go func() {
		for {
			next, err := receive(ctx, free)
			if err != nil {
				return
			}
			err = fill(&next.piece)
			next.err = err
			ordered <- next
			if err != nil {
				return
			}
			go func() {
				transform(&next.piece)
				next.done <- struct{}{}
			}()
		}
	}()
	for {
		next, err := receive(ctx, ordered)
		if err != nil {
			return err
		}
		if errors.Is(next.err, io.EOF) {
			return nil
		} else if next.err != nil {
			return next.err
		}
		<-next.done
		if err := use(&next.piece); err != nil {
			return err
		}
		free <- next
	}
}

func receive[T any](ctx context.Context, channel chan *T) (*T, error) {
	select {
	case value := <-channel:
		return value, ctx.Err()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
