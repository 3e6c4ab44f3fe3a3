package app

import (
	"os"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

// showProgress returns a function that moves a bar to a share of the work, and
// one that removes the bar. There is a bar only on a terminal; elsewhere update
// is nil.
func showProgress(command *cobra.Command, label string) (update func(done float64), finish func()) {
	file, isFile := command.ErrOrStderr().(*os.File)
	if !isFile || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}
	const steps = 10000
	display := mpb.New(mpb.WithOutput(file), mpb.WithWidth(50), mpb.WithRefreshRate(150*time.Millisecond))
	bar := display.AddBar(steps+1, // only finish ends it
		mpb.PrependDecorators(decor.Name(label+" "), decor.Percentage(decor.WC{W: 5})),
		mpb.AppendDecorators(decor.AverageETA(decor.ET_STYLE_GO), decor.Name(" left")))
	var mutex sync.Mutex
	var reached int64
	update = func(done float64) {
		mutex.Lock()
		defer mutex.Unlock()
		if step := int64(min(done, 1) * steps); step > reached {
			reached = step
			bar.SetCurrent(step)
		}
	}
	return update, sync.OnceFunc(func() {
		bar.Abort(true)
		display.Wait()
	})
}
