//go:build unix

// Bench times whole runs of a replay binary, and of libCacheSim's cachesim on
// the same traces if CACHESIM names it. If REPLAY_BASELINE names an older replay,
// the default run is set beside that. It prints a markdown table.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/render/markdown"
)

func main() {
	b := bench{peer: os.Getenv("CACHESIM"), baseline: os.Getenv("REPLAY_BASELINE")}
	flag.StringVar(&b.replay, "replay", "bin/replay", "the binary to time")
	flag.Int64Var(&b.requests, "requests", 20e6, "requests in the usual trace; the others are in proportion")
	flag.BoolVar(&b.scale, "scale", false, "measure long traces, memory budgets and large sweeps instead")
	flag.DurationVar(&b.patience, "patience", 40*time.Second, "start no further repeat of a run after this long")
	flag.StringVar(&b.only, "only", "", "measure only the rows whose names contain this (not with -scale)")
	flag.Parse()
	if err := b.run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
}

type bench struct {
	replay, peer, baseline string
	patience               time.Duration
	only                   string
	requests               int64
	scale                  bool
	dir                    string
	table                  markdown.Table
}

func (b *bench) run() (err error) {
	if b.replay, err = filepath.Abs(b.replay); err != nil {
		return err
	}
	for _, program := range []*string{&b.peer, &b.baseline} {
		if strings.ContainsRune(*program, filepath.Separator) {
			if *program, err = filepath.Abs(*program); err != nil {
				return err
			}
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
