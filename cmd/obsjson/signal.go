package main

import (
	"os"
	"os/signal"
	"sync"

	"github.com/obsjson/obsjson/formats"
)

// guardedFile is the file of -o, which a signal that ends the command discards first.
type guardedFile struct {
	*formats.File
	mutex   sync.Mutex // keeps a signal from coming between the making of the file and its being known here
	signals chan os.Signal
}

// createGuarded starts the output. Unless it fails, the caller must call end.
func createGuarded(path string) (_ *guardedFile, err error) {
	g := &guardedFile{signals: make(chan os.Signal, 1)}
	if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() { // opening a pipe waits, and leaves no file
		for _, ending := range endingSignals {
			if !signal.Ignored(ending) { // as under nohup
				signal.Notify(g.signals, ending)
			}
		}
	}
	g.mutex.Lock()
	go g.watch()
	g.File, err = formats.CreateFile(path)
	if g.mutex.Unlock(); err != nil {
		return nil, g.end(err)
	}
	return g, nil
}

func (g *guardedFile) watch() {
	received, ok := <-g.signals
	if !ok {
		return
	}
	g.mutex.Lock() // for good, so that the command does not end by itself meanwhile
	if g.File != nil {
		_ = g.Discard()
	}
	signal.Stop(g.signals)
	// Dying of the signal tells a shell to stop its script too.
	if self, err := os.FindProcess(os.Getpid()); err != nil || self.Signal(received) != nil {
		os.Exit(exitFailed)
	}
}

// end puts the output in place, unless the command has failed, and returns the first error.
func (g *guardedFile) end(failure error) error {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if failure == nil {
		failure = g.Commit()
	} else if g.File != nil {
		_ = g.Discard() // the failure says more
	}
	signal.Stop(g.signals)
	close(g.signals)
	return failure
}
