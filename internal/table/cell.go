package table

import (
	"bytes"
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// This file says what one cell looks like, whatever its column.

// startsFormula reports whether a spreadsheet would run the text, once any apostrophes before it are gone.
func startsFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	return text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0
}

// cellText undoes Guard, and composes accents so that one name is not read as two.
func cellText(cell []byte) string {
	text := norm.NFC.String(string(cell))
	if startsFormula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// allDigits is false of an empty text.
func allDigits[T string | []byte](text T) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return len(text) > 0
}

// meansNoText reports whether a cell of a text column is missing. Fewer spellings count
// than among numbers, since Nan is a province and null a word.
func meansNoText(cell string) bool {
	return cell == "" || cell == "NA" || cell == "NaN" || cell == "N/A" || cell == "#N/A"
}

func meansNoNumber(cell []byte) bool {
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

// isPlaceholder reports whether a cell says that a number is absent, and nothing more. "T" for a trace
// and "n.d." for not detected say more, and so are words.
func isPlaceholder(cell []byte) bool {
	const longest = len("not available")
	switch {
	case len(cell) == 0 || len(cell) > longest:
		return false
	case string(cell) == "M" || string(cell) == "MM" || string(cell) == `\N`: // in lower case they are units
		return true
	case !isDigit(cell[0]) && cell[0]|0x20-'a' >= 26 && len(bytes.Trim(cell, "-–—−*?.,/_# ")) == 0:
		return true
	}
	return strings.IndexByte("mnuMNU-<(#", cell[0]) >= 0 && !bytes.ContainsAny(cell, "0123456789") &&
		placeholderWords.has(plainWord(string(cell)))
}

// isSpreadsheetError is true of "#REF!", "#N/A", and the "####" of a column that was too narrow.
func isSpreadsheetError(cell []byte) bool {
	return len(cell) > 1 && cell[0] == '#' && (len(bytes.Trim(cell, "#")) == 0 || meansNoNumber(cell) ||
		bytes.ContainsAny(cell[len(cell)-1:], "!?") && !bytes.ContainsRune(cell, ' '))
}

// cutBound takes "<0.5" apart. The sign is empty for any other cell.
func cutBound(cell []byte) (sign string, rest []byte) {
	if len(cell) > 1 && (cell[0] == '<' || cell[0] == '>' || cell[0] >= utf8.RuneSelf) {
		for _, sign := range [...]string{"<=", ">=", "<", ">", "≤", "≥"} {
			if rest, ok := bytes.CutPrefix(cell, []byte(sign)); ok {
				return sign, bytes.TrimLeft(rest, " ")
			}
		}
	}
	return "", cell
}

// cutUnit takes "18.4 °C" apart. The unit is empty unless the cell starts as a number does and ends
// in other text, which the caller must still find to be a unit.
func cutUnit(cell []byte) (number, unit []byte) {
	if len(cell) == 0 || !isDigit(cell[0]) && cell[0] != '-' && cell[0] != '+' && !bytes.HasPrefix(cell, []byte("−")) {
		return cell, nil
	}
	unit = bytes.TrimLeft(cell, "0123456789+-−., \u00a0\u202f")
	number = bytes.TrimRightFunc(cell[:len(cell)-len(unit)], unicode.IsSpace)
	if len(number) == 0 || len(unit) == 1 && unit[0] != '%' && len(number)+1 == len(cell) {
		return cell, nil // 12A is a label
	}
	return number, unit
}

// shape is what a cell looks like.
type shape uint8

// The shapes. Those from shapeNumber on are typed: a header has few such cells, and a row of data has many.
const (
	shapeEmpty shape = iota // missing, or a placeholder
	shapeWord
	shapeNumber
	shapeDigits // a number that could be a year or a compact time
	shapeClock
	shapeDate // with or without a time of day
	shapes
)

func (s shape) isEmpty() bool   { return s == shapeEmpty }
func (s shape) isTyped() bool   { return s >= shapeNumber }
func (s shape) isNumeric() bool { return s == shapeNumber || s == shapeDigits }
func (s shape) isTime() bool    { return s == shapeClock || s == shapeDate }

func shapeOf(cell []byte) shape {
	switch {
	case meansNoNumber(cell) || isPlaceholder(cell):
		return shapeEmpty
	case !bytes.ContainsAny(cell, "0123456789"):
		return shapeWord
	case isYear(cell) || isCompactTime(cell):
		return shapeDigits
	case isNumber(bytes.TrimRight(cell, "*#")): // with or without a footnote's mark
		return shapeNumber
	case isDate(cell):
		return shapeDate
	case isClock(cell):
		return shapeClock
	}
	if sign, rest := cutBound(cell); sign != "" && isNumber(rest) {
		return shapeNumber
	}
	if number, unit := cutUnit(cell); len(unit) > 0 && isNumber(number) && isUnit(string(unit)) {
		return shapeNumber
	}
	return shapeWord
}

func isNumeric(cell []byte) bool { return shapeOf(cell).isNumeric() }

// lazyPattern compiles an expression on first use, so that a program which reads no table never does.
func lazyPattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
