// Package lex says what one cell looks like, and reads it as a number, a date, a clock, a zone, a unit or degrees.
// It knows nothing of columns. A saved mapping relies on these rules, so what they accept must keep its meaning.
package lex

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Separators are those that a table may have without naming them.
const Separators = ",;\t|"

const placeholderWords Vocabulary = "na nan nat null nil none missing unavailable unknown undefined nodata novalue " +
	"notavailable"

// StartsFormula reports whether a spreadsheet would run the text, once any apostrophes before it are gone.
func StartsFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	return text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0
}

// Text takes off the apostrophe that guards a formula, and composes accents so that one name is not read as two.
func Text(cell []byte) string {
	text := norm.NFC.String(string(cell))
	if StartsFormula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}

// IsDigit is true of ASCII digits only.
func IsDigit(c byte) bool { return c-'0' <= 9 }

// AllDigits is false of an empty text.
func AllDigits[T string | []byte](text T) bool {
	for i := range len(text) {
		if !IsDigit(text[i]) {
			return false
		}
	}
	return len(text) > 0
}

// MeansNoText reports whether a cell of a text column is missing. Fewer spellings count
// than among numbers, since Nan is a province and null a word.
func MeansNoText(cell string) bool {
	return cell == "" || cell == "NA" || cell == "NaN" || cell == "N/A" || cell == "#N/A"
}

// MeansNoNumber reports whether a cell among numbers is missing.
func MeansNoNumber(cell []byte) bool {
	if len(cell) == 0 || len(cell) > 4 || cell[0] <= '9' && cell[0] != '#' {
		return len(cell) == 0
	}
	for _, spelling := range [...]string{"na", "nan", "n/a", "#n/a", "null"} {
		if bytes.EqualFold(cell, []byte(spelling)) {
			return true
		}
	}
	return false
}

// IsPlaceholder reports whether a cell says that a number is absent, and nothing more. "T" for a trace
// and "n.d." for not detected say more, and so are words.
func IsPlaceholder(cell []byte) bool {
	const longest = len("not available")
	switch {
	case len(cell) == 0 || len(cell) > longest:
		return false
	case string(cell) == "M" || string(cell) == "MM" || string(cell) == `\N`: // in lower case they are units
		return true
	case !IsDigit(cell[0]) && cell[0]|0x20-'a' >= 26 && len(bytes.Trim(cell, "-–—−*?.,/_# ")) == 0:
		return true
	}
	return strings.IndexByte("mnuMNU-<(#", cell[0]) >= 0 && !bytes.ContainsAny(cell, "0123456789") &&
		placeholderWords.Has(Plain(string(cell)))
}

// IsSpreadsheetError is true of "#REF!", "#N/A", and the "####" of a column that was too narrow.
func IsSpreadsheetError(cell []byte) bool {
	return len(cell) > 1 && cell[0] == '#' && (len(bytes.Trim(cell, "#")) == 0 || MeansNoNumber(cell) ||
		bytes.ContainsAny(cell[len(cell)-1:], "!?") && !bytes.ContainsRune(cell, ' '))
}

// CutBound takes "<0.5" apart. The sign is empty for any other cell.
func CutBound(cell []byte) (sign string, rest []byte) {
	if len(cell) > 1 && (cell[0] == '<' || cell[0] == '>' || cell[0] >= utf8.RuneSelf) {
		for _, sign := range [...]string{"<=", ">=", "<", ">", "≤", "≥"} {
			if rest, ok := bytes.CutPrefix(cell, []byte(sign)); ok {
				return sign, bytes.TrimLeft(rest, " ")
			}
		}
	}
	return "", cell
}

// CutUnit takes "18.4 °C" apart. The unit is empty unless the cell starts as a number does and ends
// in other text, which the caller must still find to be a unit.
func CutUnit(cell []byte) (number, unit []byte) {
	if len(cell) == 0 || !IsDigit(cell[0]) && cell[0] != '-' && cell[0] != '+' && !bytes.HasPrefix(cell, []byte("−")) {
		return cell, nil
	}
	unit = bytes.TrimLeft(cell, "0123456789+-−., \u00a0\u202f")
	number = bytes.TrimRightFunc(cell[:len(cell)-len(unit)], unicode.IsSpace)
	if len(number) == 0 || len(unit) == 1 && unit[0] != '%' && len(number)+1 == len(cell) {
		return cell, nil // 12A is a label
	}
	return number, unit
}

// Shape is what a cell looks like.
type Shape uint8

// The shapes. Those from Number on are typed: a header has few such cells, and a row of data has many.
const (
	Empty Shape = iota // missing, or a placeholder
	Word
	Number
	Digits // a number that could be a year or a compact time
	Clock
	Date // with or without a time of day
	ShapeCount
)

// IsEmpty reports whether the cell is missing, or a placeholder.
func (s Shape) IsEmpty() bool { return s == Empty }

// IsTyped reports whether the cell is a number or a time.
func (s Shape) IsTyped() bool { return s >= Number }

// IsNumeric reports whether the cell is a number, though it may also be a year or a compact time.
func (s Shape) IsNumeric() bool { return s == Number || s == Digits }

// IsTime reports whether the cell is a date or a clock.
func (s Shape) IsTime() bool { return s == Clock || s == Date }

// ShapeOf looks at a cell by itself.
func ShapeOf(cell []byte) Shape {
	switch {
	case MeansNoNumber(cell) || IsPlaceholder(cell):
		return Empty
	case !bytes.ContainsAny(cell, "0123456789"):
		return Word
	case IsYear(cell) || IsCompactTime(cell):
		return Digits
	case IsNumber(bytes.TrimRight(cell, "*#")): // with or without a footnote's mark
		return Number
	case IsDate(cell):
		return Date
	case IsClock(cell):
		return Clock
	}
	if sign, rest := CutBound(cell); sign != "" && IsNumber(rest) {
		return Number
	}
	if number, unit := CutUnit(cell); len(unit) > 0 && IsNumber(number) && IsUnit(string(unit)) {
		return Number
	}
	return Word
}

// IsNumeric is Shape.IsNumeric for a cell.
func IsNumeric(cell []byte) bool { return ShapeOf(cell).IsNumeric() }

// LazyPattern compiles an expression on first use, so that a program which reads no table never does.
func LazyPattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// SpellsBoolean is true of true and false, in any case.
func SpellsBoolean(cell []byte) bool {
	return bytes.EqualFold(cell, []byte("true")) || bytes.EqualFold(cell, []byte("false"))
}

// Missing is the cells that are declared to stand for no value. Its zero value has none.
type Missing struct {
	texts   map[string]bool
	numbers map[float64]bool // so that -999 also stands for -999.0
}

// NewMissing declares some cells.
func NewMissing(cells []string) (m Missing) {
	m.texts, m.numbers = map[string]bool{}, map[float64]bool{}
	for _, text := range cells {
		m.texts[text] = true
		if f, err := strconv.ParseFloat(text, 64); err == nil {
			m.numbers[f] = true
		}
	}
	return m
}

// IsEmpty reports whether nothing is declared.
func (m Missing) IsEmpty() bool { return len(m.texts) == 0 }

// HasText reports whether a cell is declared as it is spelt.
func (m Missing) HasText(cell []byte) bool { return len(m.texts) > 0 && m.texts[string(cell)] }

// HasNumber reports whether a number is declared in some spelling.
func (m Missing) HasNumber(f float64) bool { return len(m.numbers) > 0 && m.numbers[f] }

// Covers reports whether a cell among numbers is missing, by being declared or by itself.
func (m Missing) Covers(cell []byte) bool { return MeansNoNumber(cell) || m.HasText(cell) }
