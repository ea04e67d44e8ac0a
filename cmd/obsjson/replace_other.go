//go:build !unix

package main

import (
	"io/fs"
	"os"
	"syscall"
)

var endingSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

// canStandIn is true where package os knows of no owner to keep.
func canStandIn(*os.File, fs.FileInfo) bool { return true }
