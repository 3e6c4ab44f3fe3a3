//go:build unix

// Record plays seeded traffic through real servers on loopback. It keeps what an operator would
// have, the log and the configuration, with the origin's own counts in expected.tsv.
//
//	go run ./tools/record app/testdata/servers
package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"log"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: record FOLDER")
	}
	rows, failures := make([]string, len(scenarios)), make([]error, len(scenarios))
	var running sync.WaitGroup
	for i, s := range scenarios {
		running.Go(func() {
			if rows[i], failures[i] = s.record(filepath.Join(os.Args[1], s.name), uint64(i)); failures[i] != nil {
				failures[i] = fmt.Errorf("%s: %w", s.name, failures[i])
			}
		})
	}
	running.Wait()
	if err := errors.Join(failures...); err != nil {
		log.Fatal(err)
	}
	table := "scenario\targuments\torigin_bytes\torigin_requests\n" + strings.Join(rows, "")
	if err := os.WriteFile(filepath.Join(os.Args[1], "expected.tsv"), []byte(table), 0o666); err != nil {
		log.Fatal(err)
	}
}

func (s scenario) record(out string, seed uint64) (row string, _ error) {
	dir, err := os.MkdirTemp("", "record")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	source, err := startOrigin(s)
	if err != nil {
		return "", err
	}
	defer source.Close()
	proxy, stop, err := s.start(dir, source.port)
	defer stop()
	if err != nil {
		return "", err
	}
	logPath := filepath.Join(dir, "access.log")
	if s.warmsFor > 0 {
		s.play(proxy, s.warmsFor, seed+100)
		time.Sleep(time.Second)
		if err := os.Truncate(logPath, 0); err != nil {
			return "", err
		}
		time.AfterFunc(s.warmsFor, source.forget)
	}
	s.play(proxy, s.warmsFor+lasts, seed)
	time.Sleep(3 * time.Second) // for the last fetches, and the log's buffer
	stop()
	lines, err := os.ReadFile(logPath)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write(lines) // to memory
	err = errors.Join(err, packer.Close(), os.MkdirAll(out, 0o777), os.WriteFile(filepath.Join(out, "edge.log.gz"), packed.Bytes(), 0o666))
	if s.configName == "nginx.conf" {
		err = errors.Join(err, os.WriteFile(filepath.Join(out, s.configName), []byte(fill(s.config, "/var/lib/nginx", "8080", "9000")), 0o666))
	}
	return fmt.Sprintf("%s\tedge.log.gz %s\t%d\t%d\n", s.name, s.arguments, source.bytes.Load(), source.requests.Load()), err
}

func fill(template, dir, port, origin string) string {
	return strings.NewReplacer("DIR", dir, "PORT", port, "ORIGIN", origin).Replace(template)
}

// start returns the proxy's address once it listens.
func (s scenario) start(dir, origin string) (address string, stop func(), _ error) {
	var started []*exec.Cmd
	stop = sync.OnceFunc(func() {
		for _, command := range started {
			_ = command.Process.Signal(syscall.SIGTERM)
			_ = command.Wait()
		}
	})
	spare, port, err := listen()
	if err != nil {
		return "", stop, err
	}
	address = spare.Addr().String()
	err = errors.Join(spare.Close(), os.Chmod(dir, 0o777), os.WriteFile(filepath.Join(dir, s.configName), []byte(fill(s.config, dir, port, origin)), 0o666))
	for _, line := range s.commands {
		command := exec.Command("sh", "-c", fill(line, dir, port, origin))
		if err = errors.Join(err, command.Start()); err != nil {
			return "", stop, err
		}
		started = append(started, command)
		if err := await(address); err != nil {
			return "", stop, err
		}
	}
	time.Sleep(s.settles)
	return address, stop, nil
}

func listen() (_ net.Listener, port string, _ error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, "", err
	}
	_, port, err = net.SplitHostPort(listener.Addr().String())
	return listener, port, err
}

func await(address string) (err error) {
	for range 1200 {
		var connection net.Conn
		if connection, err = net.Dial("tcp", address); err == nil {
			return connection.Close()
		}
		time.Sleep(50 * time.Millisecond)
	}
	return err
}
