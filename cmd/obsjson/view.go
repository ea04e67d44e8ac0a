package main

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/obsjson/obsjson"
)

func view(j *job) error {
	first := true
	return j.eachIndexed(func(d document) error {
		if !first {
			say(j.out, "\n")
		}
		first = false
		return j.viewTable(d)
	})
}

// viewTable goes over the rows twice, to measure and to print, so that it holds no table of its own.
func (j *job) viewTable(d document) error {
	l := d.list()
	features, shown := l.Features(), l.Len()
	if j.rowLimit > 0 {
		shown = min(shown, j.rowLimit)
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
		err = j.writeLine(append(line, harmless(readable(row.Result()))...))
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
		c.value, c.text = v, harmless(readable(v))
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
	const gap = 2
	return append(append(line, text...), strings.Repeat(" ", gap+max(0, c.width-displayWidth(text)))...)
}

// readable spells a value without JSON's quotes and braces, where that leaves it clear.
func readable(v obsjson.ESValue) string {
	content := v.Named("").String()
	text, isText := v.Text()
	p, isProperty := v.Property()
	switch {
	case isText:
		content = text
	case isProperty && v.Named("") == obsjson.Prop(p.Type, p.Unit):
		if content = p.Type; p.Unit != "" {
			content += " [" + p.Unit + "]"
		}
	case v.Kind() != obsjson.KindNamed:
		content = strings.Trim(content, `"`)
	}
	return strings.TrimSpace(v.Name() + " " + content)
}

// harmless keeps the user's text from moving the cursor or breaking the line.
func harmless(text string) string {
	isControl := func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) }
	if strings.ContainsFunc(text, isControl) {
		return strconv.Quote(text)
	}
	return text
}

// displayWidth returns how many columns of a terminal the text takes.
func displayWidth(text string) (columns int) {
	const firstCombining = 0x300 // every character below it takes one column
	for _, r := range text {
		if r < firstCombining {
			columns++
			continue
		}
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		case !unicode.In(r, unicode.Mn, unicode.Cf):
			columns++
		}
	}
	return columns
}
