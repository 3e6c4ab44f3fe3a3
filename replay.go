// Package replay is the replay command. A program that registers policies of its
// own and then calls Main gets the whole command line, with them in it.
package replay

import (
	"os"

	"github.com/streamreplay/replay/app"
)

// Main runs the command line in os.Args, and exits.
func Main() { os.Exit(app.Main(os.Args[1:])) }
