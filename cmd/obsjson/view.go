package main

import (
	"fmt"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

func view(j *job) error {
	first := true
	return j.eachWhole(func(d formats.Document) error {
		if !first {
			say(j.out, "\n")
		}
		first = false
		return j.viewTable(d)
	})
}

// viewTable goes over the rows twice, to measure and to print, so that it holds no table of its own.
func (j *job) viewTable(d formats.Document) error {
	l := rowsOf(d)
	features, shown := l.Features(), l.Len()
	if j.mostShown > 0 {
		shown = min(shown, j.mostShown)
	}
	columns := make([]viewColumn, len(features))
	for i, name := range features {
		columns[i] = viewColumn{name: name}
		columns[i].fit(harmless(name))
	}
	for row := range shown {
		cell := l.Row(row).Cell()
		for i := range columns {
			columns[i].fit(columns[i].spell(cell))
		}
	}
	var line []byte
	for _, c := range columns {
		line = c.pad(line, harmless(c.name))
	}
	err := j.writeLine(append(line, harmless(l.ResultName())...))
	for i := 0; i < shown && err == nil; i++ {
		row := l.Row(i)
		cell := row.Cell()
		line = line[:0]
		for i := range columns {
			line = columns[i].pad(line, columns[i].spell(cell))
		}
		err = j.writeLine(append(line, harmless(row.Result().Readable())...))
	}
	if err == nil && shown < l.Len() {
		return j.writeLine(fmt.Appendf(nil, "… and %d more rows", l.Len()-shown))
	}
	return err
}

// viewColumn is a feature in the table.
type viewColumn struct {
	name  string
	width int
	// The latest value and its text, since most rows repeat the one before.
	value obsjson.ESValue
	text  string
}

func (c *viewColumn) spell(cell obsjson.Cell) string {
	if v := cell[c.name]; v != c.value || c.text == "" {
		c.value, c.text = v, harmless(v.Readable())
	}
	return c.text
}

// fit widens the column for a text. One that is very long pushes its own line instead.
func (c *viewColumn) fit(text string) {
	const widest = 60
	if c.width < widest {
		c.width = max(c.width, min(displayWidth(text), widest))
	}
}

func (c *viewColumn) pad(line []byte, text string) []byte {
	const gap = "  "
	return append(append(append(line, text...), padding(text, c.width)...), gap...)
}
