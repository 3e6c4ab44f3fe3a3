//go:build !unix

package python

import "os/exec"

func isolate(*exec.Cmd) {}
