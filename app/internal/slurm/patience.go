package slurm

import (
	"context"
	"fmt"
	"time"
)

const (
	// A backup controller takes over after SlurmctldTimeout: 120 s by default, and a few times that on large clusters.
	longestOutage = 30 * time.Minute
	// longestFull is how long the user's other jobs may keep the first of ours out of the queue.
	longestFull = 12 * time.Hour
	// mostFailures bounds those in a row that are no known outage.
	mostFailures = 10
)

// poller spaces out questions to the controller, more and more widely.
type poller struct {
	pause time.Duration
	// failingSince is zero while the controller answers.
	failingSince time.Time
	failures     int
}

func (p *poller) sleep(ctx context.Context) error {
	p.pause = min(15*time.Second, max(500*time.Millisecond, p.pause+p.pause/10))
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(p.pause):
		return nil
	}
}

// bear is given a command's outcome, and returns an error once it is time to give up.
func (p *poller) bear(err error, say func(string)) error {
	switch {
	case err == nil:
		p.failingSince, p.failures = time.Time{}, 0
	case !means(err, outage):
		if p.failures++; p.failures > mostFailures {
			return err
		}
	case p.failingSince.IsZero():
		p.failingSince = time.Now()
		say(fmt.Sprintf("warning: %v; trying for up to %.0f minutes", err, longestOutage.Minutes()))
	case time.Since(p.failingSince) > longestOutage:
		return fmt.Errorf("%w; any jobs go on, and the same command picks them up once the controller is back", err)
	}
	return nil
}
