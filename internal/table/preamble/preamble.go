// Package preamble finds the value of a key in the lines around a table's rows. It does not know what any key means.
package preamble

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/table/delimited"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// Line is a remark without its comment mark.
type Line struct {
	Number    int
	Text      string
	Cells     []string
	separator byte
}

// Lines are the remarks of a table, in order.
type Lines struct {
	All    []Line
	places map[string][]place // of the cells that have each key
}

type place struct{ line, cell int }

// Of cuts remarks into cells, at the table's separator or failing that at another.
func Of(own byte, remarks ...[]sheet.Remark) *Lines {
	l := &Lines{places: map[string][]place{}}
	for _, remark := range slices.Concat(remarks...) {
		text := []byte(remark.Text)
		text = bytes.TrimSpace(text[delimited.CommentMark(text):])
		line := Line{Number: remark.Line, Text: string(text)}
		for _, separator := range []byte{own, '\t', ';', ','} {
			if separator == 0 {
				continue
			}
			line.Cells, line.separator = delimited.Cut(text, separator), separator
			if len(line.Cells) > 1 || bytes.ContainsAny(text, ":=：") {
				break
			}
		}
		for i, cell := range line.Cells {
			key, _ := SplitKey(cell)
			l.places[key] = append(l.places[key], place{len(l.All), i})
		}
		l.All = append(l.All, line)
	}
	return l
}

// Find returns each value that the lines give for a fact, once.
func (l *Lines) Find(f *mapping.Fact) (values []string) {
	const mostPlaces = 1000
	key, _ := SplitKey(f.Key + f.Below)
	switch places := l.places[key][:min(len(l.places[key]), mostPlaces)]; {
	case f.IsConstant():
		return []string{f.Constant}
	case f.After != "":
		for _, line := range l.All {
			if rest, ok := textAfter(line.Text, f.After); ok {
				values = append(values, rest)
			}
		}
	case f.Key != "":
		for _, at := range places {
			values = append(values, l.beside(at.line, at.cell)...)
		}
	case len(places) > 0: // a file that is joined on repeats the head of the small table too
		for _, row := range l.All[places[0].line+1:][:l.RowsBelow(places[0].line)] {
			values = append(values, tally.At(row.Cells, places[0].cell))
		}
		for _, at := range places[1:] {
			if l.RowsBelow(at.line) > 0 && slices.Equal(l.All[at.line].Cells, l.All[places[0].line].Cells) {
				values = append(values, tally.At(l.All[at.line+1].Cells, at.cell))
			}
		}
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(values, func(value string) bool {
		isKnown := seen[value]
		seen[value] = true
		return isKnown || value == ""
	})
}

// textAfter returns what follows some whole words in a line.
func textAfter(line, words string) (string, bool) {
	for from := 0; words != ""; {
		at := strings.Index(line[from:], words)
		if at < 0 {
			break
		}
		before, _ := utf8.DecodeLastRuneInString(line[:from+at])
		from += at + len(words)
		if next, _ := utf8.DecodeRuneInString(line[from:]); !isInWord(before) &&
			(!isInWord(next) || next > unicode.MaxLatin1) {
			return strings.TrimLeft(line[from:], " \t.:="), true
		}
	}
	return "", false
}

func isInWord(r rune) bool { return unicode.IsLetter(r) || r == '_' }

// SplitKey cuts a cell at its first colon or equals sign that is not within brackets. A cell with none is all key.
func SplitKey(cell string) (key, value string) {
	if at := keyEnd(cell); at >= 0 {
		_, size := utf8.DecodeRuneInString(cell[at:])
		key, value = cell[:at], cell[at+size:]
		return strings.Trim(key, " \t\""), strings.Trim(value, " \t\"")
	}
	return strings.Trim(cell, " \t\""), ""
}

// HasKey reports whether a cell has a colon or an equals sign after a key.
func HasKey(cell string) bool { return keyEnd(cell) >= 0 }

func keyEnd(cell string) int {
	if !strings.ContainsAny(cell, ":=：") || lex.ShapeOf([]byte(cell)).IsTyped() {
		return -1
	}
	depth := 0
	return strings.IndexFunc(cell, func(r rune) bool {
		depth += tally.If(r == '(' || r == '[') - tally.If(r == ')' || r == ']')
		return depth <= 0 && (r == ':' || r == '=' || r == '：')
	})
}

// beside returns the values of the key in a cell of a line. One that follows a colon runs on over any separators.
// Otherwise it is in the next cell, and there are several if the line has one for each column of the table.
func (l *Lines) beside(line, cell int) []string {
	const mostCells = 256
	cells := l.All[line].Cells
	_, value := SplitKey(cells[cell])
	var rest []string
	for _, next := range cells[cell+1 : min(len(cells), cell+mostCells)] {
		if HasKey(next) && (value != "" || rest != nil) {
			break
		}
		if next != "" {
			rest = append(rest, next)
		}
	}
	isLikeFirst := func(other string) bool { return lex.IsNumeric([]byte(other)) == lex.IsNumeric([]byte(rest[0])) }
	switch {
	case value != "" && len(rest) == 1 && lex.AllDigits(rest[0]):
		return []string{value + "," + rest[0]} // a decimal comma
	case value != "":
		return []string{strings.Join(append([]string{value}, rest...), string(l.All[line].separator)+" ")}
	case len(cells) == 1 && HasKey(cells[0]):
		return l.alone(line + 1)
	case len(rest) == 2 && lex.IsUnit(rest[1]) && lex.IsNumeric([]byte(rest[0])):
		return []string{rest[0] + " " + rest[1]}
	case tally.Count(rest, isLikeFirst) < len(rest):
		return rest[:1]
	}
	return rest
}

// alone returns the word that is all of a line, as the value of a key on the line above.
func (l *Lines) alone(line int) []string {
	if line == len(l.All) || l.All[line].Number != l.All[line-1].Number+1 || len(l.All[line].Cells) != 1 ||
		HasKey(l.All[line].Text) ||
		strings.ContainsAny(l.All[line].Text, " \t") {
		return nil
	}
	return l.All[line].Cells
}

// RowsBelow counts the lines that could be the rows of a small table with the given head.
func (l *Lines) RowsBelow(head int) (rows int) {
	width := len(l.All[head].Cells)
	for _, line := range l.All[head+1:] {
		if line.Number != l.All[head].Number+rows+1 || len(line.Cells)*2 <= width || len(line.Cells) > width {
			break
		}
		rows++
	}
	return rows
}
