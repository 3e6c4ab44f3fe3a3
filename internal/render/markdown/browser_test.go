//go:build unix

package markdown_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/streamreplay/replay/tools/trial"
)

// browser is headless Chromium with one tab, driven over its DevTools pipe.
type browser struct {
	*testing.T
	commands *os.File
	replies  *bufio.Reader
	session  string
	sent     int
	// requests and exceptions count those of the page.
	requests, exceptions int
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on the PATH")
	}
	profile := trial.Must(os.MkdirTemp("", "chromium"))(t) //nolint:usetesting // its helpers outlast it, which t.TempDir would fail on
	command := exec.CommandContext(t.Context(), path, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND", "--remote-debugging-pipe", "--user-data-dir="+profile)
	if os.Geteuid() == 0 {
		command.Args = append(command.Args, "--no-sandbox") // it will not start as root otherwise
	}
	theirCommands, commands, err := os.Pipe()
	trial.Must(0, err)(t)
	replies, theirReplies, err := os.Pipe()
	trial.Must(0, err)(t)
	command.ExtraFiles = []*os.File{theirCommands, theirReplies}
	command.Cancel, command.WaitDelay = commands.Close, 10*time.Second // it leaves when the pipe closes
	trial.Must(0, command.Start())(t)
	_, _, _ = theirCommands.Close(), theirReplies.Close(), replies.SetDeadline(time.Now().Add(3*time.Minute))
	t.Cleanup(func() { _, _, _ = command.Wait(), replies.Close(), os.RemoveAll(profile) })

	b := &browser{T: t, commands: commands, replies: bufio.NewReader(replies)}
	target := b.call("Target.createTarget", `{"url": "about:blank"}`).TargetID
	b.session = b.call("Target.attachToTarget", `{"targetId": %q, "flatten": true}`, target).SessionID
	for _, domain := range []string{"Page", "Network", "Runtime"} {
		b.call(domain+".enable", `{}`)
	}
	return b
}

type reply struct {
	TargetID, SessionID string
	Data                []byte
	Result              struct{ Value string }
	ExceptionDetails    json.RawMessage
}

type message struct {
	ID     int
	Method string
	Error  json.RawMessage
	Result reply
}

func (b *browser) await(wanted func(message) bool) reply {
	b.Helper()
	for {
		var m message
		text := trial.Must(b.replies.ReadBytes(0))(b.T)
		if err := json.Unmarshal(text[:len(text)-1], &m); err != nil || m.Error != nil || m.Result.ExceptionDetails != nil {
			b.Fatalf("%v: %s", err, text)
		}
		switch m.Method {
		case "Network.requestWillBeSent":
			b.requests++
		case "Runtime.exceptionThrown":
			b.exceptions++
		}
		if wanted(m) {
			return m.Result
		}
	}
}

func (b *browser) send(method, params string) {
	b.sent++
	trial.Must(fmt.Fprintf(b.commands, `{"id": %d, "sessionId": %q, "method": %q, "params": %s}`+"\x00", b.sent, b.session, method, params))(b.T)
}

func (b *browser) call(method, params string, args ...any) reply {
	b.Helper()
	b.send(method, fmt.Sprintf(params, args...))
	return b.await(func(m message) bool { return m.ID == b.sent })
}

func (b *browser) open(path string, width int, scripts bool) {
	b.Helper()
	b.call("Emulation.setDeviceMetricsOverride", `{"width": %d, "height": 900, "deviceScaleFactor": 1, "mobile": false}`, width)
	b.call("Emulation.setScriptExecutionDisabled", `{"value": %t}`, !scripts)
	b.send("Page.navigate", fmt.Sprintf(`{"url": %q}`, "file://"+path))
	b.await(func(m message) bool { return m.Method == "Page.loadEventFired" })
}

// evaluate returns an expression as text. In it, all(selector) is an array of elements.
func (b *browser) evaluate(expression string) string {
	b.Helper()
	quoted := trial.Must(json.Marshal("{ const all = (s) => [...document.querySelectorAll(s)]; String(" + expression + ") }"))(b.T)
	return b.call("Runtime.evaluate", `{"expression": %s}`, quoted).Result.Value
}

func (b *browser) expect(expression, want string) {
	b.Helper()
	if got := b.evaluate(expression); got != want {
		b.Errorf("%s is %q, want %q", expression, got, want)
	}
}

// mouse sends real events to the middle of an element.
func (b *browser) mouse(element string, events ...string) {
	b.Helper()
	place := b.evaluate("((r) => `\"x\": ${r.x + r.width / 2}, \"y\": ${r.y + r.height / 2}`)(" + element + ".getBoundingClientRect())")
	for _, event := range events {
		b.call("Input.dispatchMouseEvent", `{"type": %q, %s, "button": "left", "clickCount": 1}`, event, place)
	}
}

func (b *browser) click(element string) {
	b.Helper()
	b.mouse(element, "mouseMoved", "mousePressed", "mouseReleased")
}

// screenshot is kept by `go test -artifacts`.
func (b *browser) screenshot(name string) {
	b.Helper()
	trial.Must(0, os.WriteFile(b.ArtifactDir()+"/"+name+".png", b.call("Page.captureScreenshot", `{}`).Data, 0o666))(b.T)
}
