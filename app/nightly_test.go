package app

import (
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/streamreplay/replay/tools/trial"
)

// TestNightlyJob runs the script behind `make nightly`, from the repository at $ROOT.
func TestNightlyJob(t *testing.T) {
	root := trial.Must(filepath.Abs(".."))(t)
	testscript.Run(t, testscript.Params{
		Dir: "testdata/nightly",
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", root)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": expectStatus},
	})
}
