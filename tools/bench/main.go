//go:build unix

// Bench times whole runs of a replay binary, and of libCacheSim's cachesim on
// the same traces if CACHESIM names it. It prints a markdown table.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/streamreplay/replay/internal/render/markdown"
)

func main() {
	b := bench{peer: os.Getenv("CACHESIM")}
	flag.StringVar(&b.replay, "replay", "bin/replay", "the binary to time")
	flag.Int64Var(&b.requests, "requests", 20e6, "requests in the usual trace; the others are in proportion")
	flag.BoolVar(&b.scale, "scale", false, "measure long traces, memory budgets and large sweeps instead")
	flag.Parse()
	if err := b.run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
}

type bench struct {
	replay, peer string
	requests     int64
	scale        bool
	dir          string
	table        markdown.Table
}

func (b *bench) run() (err error) {
	if b.replay, err = filepath.Abs(b.replay); err != nil {
		return err
	}
	if strings.ContainsRune(b.peer, filepath.Separator) {
		if b.peer, err = filepath.Abs(b.peer); err != nil {
			return err
		}
	}
	if b.dir, err = os.MkdirTemp("", "replay-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if b.scale {
		err = b.atScale()
	} else {
		err = b.besidePeer()
	}
	var document markdown.Document
	document.Table(b.table)
	_, printErr := os.Stdout.Write(document.Bytes())
	return errors.Join(err, printErr)
}

// prepare runs commands of replay, untimed.
func (b *bench) prepare(commands ...string) error {
	for _, command := range commands {
		if _, err := timeOnce(b.dir, b.replay, strings.Fields(command)); err != nil {
			return err
		}
	}
	return nil
}
