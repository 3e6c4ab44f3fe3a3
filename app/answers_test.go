package app

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestAnswers is TestScripts for scripts whose inputs lie beside them, since some are compressed.
func TestAnswers(t *testing.T) {
	const dir = "testdata/answers"
	data := os.Getenv("REPLAY_TESTDATA")
	testscript.Run(t, testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			env.Setenv("DATA", data)
			return os.CopyFS(env.WorkDir, os.DirFS(dir))
		},
		Condition: func(string) (bool, error) { return data != "", nil },
		Cmds:      map[string]func(*testscript.TestScript, bool, []string){"status": expectStatus},
	})
}
