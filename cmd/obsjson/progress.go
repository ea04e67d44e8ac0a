package main

import (
	"fmt"
	"io"
	"os"
	"time"
)

// meter shows on a terminal how far the reading of one input has come.
type meter struct {
	name         string
	out          io.Writer
	file         *os.File // if it is a regular one
	size, count  int64    // the size is 0 if it is not known
	start, shown time.Time
	isShowing    bool
}

func newMeter(name string, source io.Reader, out io.Writer) *meter {
	m := &meter{name: name, out: out, start: time.Now()}
	if file, ok := source.(*os.File); ok && hasMode(file, 0) {
		if info, err := file.Stat(); err == nil {
			m.file, m.size = file, info.Size()
		}
	}
	return m
}

// show takes the share that is done, or else 0 to go by the bytes that are read. The receiver may be nil.
func (m *meter) show(share float64) {
	const quiet, pause = 500 * time.Millisecond, 200 * time.Millisecond
	if m == nil {
		return
	}
	now := time.Now()
	if now.Sub(m.start) < quiet || now.Sub(m.shown) < pause {
		return
	}
	if share > 0 && m.size > 0 {
		m.count = int64(share * float64(m.size))
	} else if m.file != nil {
		m.count, _ = m.file.Seek(0, io.SeekCurrent) // which gives 0 if it fails
	}
	m.shown, m.isShowing = now, true
	say(m.out, "\r\x1b[K%s", m.line(now.Sub(m.start)))
}

func (m *meter) line(taken time.Duration) string {
	const mega = 1e6
	rate := float64(m.count) / taken.Seconds()
	if m.size == 0 || m.count == 0 {
		return fmt.Sprintf("reading %s: %.0f MB, %.0f MB/s", m.name, float64(m.count)/mega, rate/mega)
	}
	left := time.Duration(float64(m.size-m.count) / rate * float64(time.Second)).Round(time.Second)
	return fmt.Sprintf("reading %s: %.0f of %.0f MB, %.0f MB/s, %v left", m.name, float64(m.count)/mega,
		float64(m.size)/mega, rate/mega, left)
}

// clear makes room for other output. The receiver may be nil.
func (m *meter) clear() {
	if m != nil && m.isShowing {
		m.isShowing = false
		say(m.out, "\r\x1b[K")
	}
}
