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
	line := func(i int) []string { // -1 is the header
		cells := make([]string, 0, len(features)+1)
		for _, name := range features {
			if i >= 0 {
				name = readable(l.Row(i).Value(name))
			}
			cells = append(cells, harmless(name))
		}
		if i < 0 {
			return append(cells, harmless(l.ResultName()))
		}
		return append(cells, harmless(readable(l.Row(i).Result())))
	}
	widths := make([]int, len(features))
	for i := -1; i < shown; i++ {
		for column, cell := range line(i)[:len(widths)] {
			widths[column] = max(widths[column], min(displayWidth(cell), 60))
		}
	}
	for i := -1; i < shown; i++ {
		cells := line(i)
		for column, most := range widths {
			cells[column] += strings.Repeat(" ", max(0, most-displayWidth(cells[column])))
		}
		if err := j.writeLine([]byte(strings.Join(cells, "  "))); err != nil {
			return err
		}
	}
	if shown < l.Len() {
		return j.writeLine(fmt.Appendf(nil, "… and %d more rows", l.Len()-shown))
	}
	return nil
}

// readable spells a value without JSON's quotes and braces, where that leaves it clear.
func readable(v obsjson.ESValue) string {
	content := v.Named("").String()
	if text, ok := v.Text(); ok {
		content = text
	} else if p, ok := v.Property(); ok && v.Named("") == obsjson.Prop(p.Type, p.Unit) {
		if content = p.Type; p.Unit != "" {
			content += " [" + p.Unit + "]"
		}
	} else if v.Kind() != obsjson.KindNamed {
		content = strings.Trim(content, `"`)
	}
	return strings.TrimSpace(v.Name() + " " + content)
}

// harmless keeps the user's text from moving the cursor or breaking the line.
func harmless(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) }) {
		return strconv.Quote(text)
	}
	return text
}

func displayWidth(text string) (columns int) {
	for _, r := range text {
		if r < 0x300 {
			columns++
		} else if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			columns += 2
		} else if !unicode.In(r, unicode.Mn, unicode.Cf) {
			columns++
		}
	}
	return columns
}
