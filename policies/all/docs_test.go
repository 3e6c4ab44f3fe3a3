package all_test

import (
	"os"
	"strings"
	"testing"

	"github.com/streamreplay/replay/policies"
	"github.com/streamreplay/replay/tools/trial"
)

func TestTheManualListsEveryPolicy(t *testing.T) {
	index := string(trial.Must(os.ReadFile("../../docs/policies.md"))(t))
	for _, definition := range policies.All() {
		if !strings.Contains(index, "`"+definition.Name+"`") {
			t.Errorf("docs/policies.md does not name %s", definition.Name)
		}
	}
}
