package app

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestAnswers runs a script whose inputs lie beside it, since some are compressed.
func TestAnswers(t *testing.T) {
	const dir = "testdata/answers"
	testscript.Run(t, testscript.Params{
		Dir:   dir,
		Setup: func(env *testscript.Env) error { return os.CopyFS(env.WorkDir, os.DirFS(dir)) },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"status": expectStatus},
	})
}
