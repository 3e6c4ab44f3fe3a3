package tape

import "runtime"

// AwaitPasses returns once all that were promised have begun.
func AwaitPasses(t *Tape) {
	for begun := 0; begun < t.options.Passes; runtime.Gosched() {
		t.mutex.Lock()
		begun = len(t.relay.wanted)
		t.mutex.Unlock()
	}
}
