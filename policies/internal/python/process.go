package python

import (
	"bufio"
	"context"
	_ "embed"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"

	"github.com/streamreplay/replay/internal/base/flat"
)

//go:embed host.py
var host string

// bootstrap keeps the host off the command line, and the working folder off the host's path for imports.
const bootstrap = `import sys,os;sys.path[:]=filter(None,sys.path);exec(compile(os.environ.pop("REPLAY_PYTHON_HOST"),"<replay>","exec"))`

// order is the first message to the host.
type order struct {
	Path       string            `json:"path"`
	Parameters map[string]string `json:"parameters"`
	Describes  bool              `json:"describes"`
	Capacity   int64             `json:"capacity"`
	Seed       uint64            `json:"seed"`
}

// process is an interpreter that runs host.py.
type process struct {
	script  *Script
	command *exec.Cmd
	input   io.WriteCloser
	writer  *bufio.Writer
	output  *os.File
	reader  *bufio.Reader
	exited  chan struct{}
	reply   []byte
}

func (s *Script) start(first order) (*process, error) {
	p := &process{script: s, command: exec.CommandContext(s.ctx, s.interpreter, "-B", "-c", bootstrap, s.path), exited: make(chan struct{})}
	// A fixed hash seed makes sets of strings repeat themselves.
	p.command.Env = append(os.Environ(), "REPLAY_PYTHON_HOST="+host, "PYTHONHASHSEED=0")
	isolate(p.command)
	output, childOutput, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer childOutput.Close()
	p.command.Stdout, p.command.Stderr, p.output, p.reader = childOutput, os.Stderr, output, bufio.NewReader(output)
	if p.input, err = p.command.StdinPipe(); err == nil {
		err = p.command.Start()
	}
	if err != nil {
		_ = output.Close()
		return nil, fmt.Errorf("%s: cannot start Python: %w; install python3, or name an interpreter with --python", s.path, err)
	}
	go func() {
		defer close(p.exited)
		_ = p.command.Wait()   // ProcessState keeps how it ended
		_ = p.command.Cancel() // its children would outlive it, and could hold the pipe open
	}()
	p.writer, first.Path = bufio.NewWriter(p.input), s.path
	text, _ := json.Marshal(first) // strings and numbers cannot fail
	p.send(text)
	p.send(s.source)
	return p, nil
}

// send leaves any error to receive, which can say why the process went.
func (p *process) send(message []byte) {
	_, _ = p.writer.Write(binary.NativeEndian.AppendUint64(p.writer.AvailableBuffer(), uint64(len(message))))
	_, _ = p.writer.Write(message)
}

// receive returns the host's reply, which is valid until the next.
func (p *process) receive() ([]byte, error) {
	const done, failed = 'D', 'F'
	_ = p.writer.Flush()
	var header [9]byte
	if _, err := io.ReadFull(p.reader, header[:]); err != nil {
		return nil, p.gone()
	}
	length := binary.NativeEndian.Uint64(header[1:])
	if header[0] != done && header[0] != failed || length > 1<<40 {
		return nil, fmt.Errorf("%s: %s does not answer as Python 3 would; check --python", p.script.path, p.script.interpreter)
	}
	p.reply = flat.Resize(p.reply, int(length))
	if _, err := io.ReadFull(p.reader, p.reply); err != nil {
		return nil, p.gone()
	}
	if header[0] == failed {
		return nil, errors.New(p.script.path + ": " + string(p.reply))
	}
	return p.reply, nil
}

func (p *process) gone() error {
	if p.stop(); p.script.ctx.Err() != nil {
		return context.Cause(p.script.ctx)
	}
	return fmt.Errorf("%s: %s ended without an answer (%s)", p.script.path, p.script.interpreter, p.command.ProcessState)
}

// stop gives the process a little while to flush its files and run what it left for its exit.
func (p *process) stop() {
	const grace = 5 * time.Second
	_ = p.input.Close()
	select {
	case <-p.exited:
	case <-time.After(grace):
		_ = p.command.Cancel()
		<-p.exited
	}
	_ = p.output.Close()
}
