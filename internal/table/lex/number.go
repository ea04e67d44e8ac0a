package lex

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// A number may group its thousands with whichever of point and comma is not its decimal mark, or with spaces.
var (
	pointNumber = LazyPattern(`^[-+−]?(\d*|[1-9]\d{0,2}(?:[, \x{a0}\x{202f}]\d{3})+)` +
		`(?:\.(\d*))?([eE][-+]?\d+)?$`)
	commaNumber = LazyPattern(`^[-+−]?(\d*|[1-9]\d{0,2}(?:[. \x{a0}\x{202f}]\d{3})+)(?:,(\d*))?([eE][-+]?\d+)?$`)
	// nearNumber matches what people put in a numeric column that is not quite a number.
	nearNumber = LazyPattern(`^(?:[<>≤≥~(]=? ?)?[-+−]?` +
		`(?:[.,]?\p{Nd}+(?:[., \x{a0}\x{202f}]\p{Nd}+)*[.,]?(?:[eE][-+]?\d+)?|(?i:inf|infinity))(?: ?[-)%*])?$`)
)

// ResemblesNumber reports whether a cell is a number, or nearly, as "<0.5" and "12%" are.
func ResemblesNumber(cell []byte) bool {
	const firstBytes = "0123456789<>~(-+.,iI"
	return len(cell) > 0 && (cell[0] >= 0x80 || strings.IndexByte(firstBytes, cell[0]) >= 0) && nearNumber().Match(cell)
}

// QuickNumber reads the everyday number: one as JSON has it, but for its decimal mark.
func QuickNumber(cell []byte, decimal byte) (float64, bool) {
	var scratch [24]byte
	if decimal == ',' {
		if len(cell) > len(scratch) || bytes.IndexByte(cell, '.') >= 0 {
			return 0, false
		}
		cell = append(scratch[:0], cell...)
		if i := bytes.IndexByte(cell, ','); i >= 0 {
			cell[i] = '.'
		}
	}
	f, end := syntax.ScanNumber(cell, 0)
	return f, end == len(cell)
}

// AsJSONNumber respells a cell as JSON spells a number, or returns nil.
func AsJSONNumber(cell []byte, decimal byte) []byte {
	pattern := pointNumber
	if decimal == ',' {
		pattern = commaNumber
	}
	parts := pattern().FindSubmatch(cell)
	if parts == nil || len(parts[1])+len(parts[2]) == 0 {
		return nil
	}
	var text []byte
	if cell[0] == '-' || bytes.HasPrefix(cell, []byte("−")) {
		text = append(text, '-')
	}
	start := len(text)
	for _, c := range bytes.TrimLeft(parts[1], "0") {
		if c-'0' <= 9 {
			text = append(text, c)
		}
	}
	if len(text) == start {
		text = append(text, '0')
	}
	if len(parts[2]) > 0 {
		text = append(append(text, '.'), parts[2]...)
	}
	return append(text, parts[3]...)
}

// IsNumber reports whether a cell is a number with either decimal mark.
func IsNumber(cell []byte) bool {
	if _, ok := QuickNumber(cell, '.'); ok {
		return true
	}
	return ResemblesNumber(cell) && cell[len(cell)-1] != ',' &&
		(AsJSONNumber(cell, '.') != nil || AsJSONNumber(cell, ',') != nil)
}

// LooseNumber reads a number that stands alone, and so may have either decimal mark.
func LooseNumber(text string) (float64, bool) {
	text = strings.Replace(strings.Replace(strings.TrimSpace(text), ",", ".", 1), "−", "-", 1)
	f, err := strconv.ParseFloat(text, 64)
	return f, err == nil && strings.Trim(text, "0123456789+-.") == ""
}

// WithoutPointZero takes off the ".0" with which a data frame writes an integer.
func WithoutPointZero(cell []byte) []byte {
	if whole := bytes.TrimSuffix(cell, []byte(".0")); len(whole) < len(cell) && AllDigits(whole) {
		return whole
	}
	return cell
}

// IsNines is true of -9.99, 99.9, -999 and their like, but not of 9 or 9.9.
func IsNines(f float64) bool {
	digits := strings.Replace(strconv.FormatFloat(math.Abs(f), 'f', -1, 64), ".", "", 1)
	return strings.Trim(digits, "9") == "" && (math.Abs(f) >= 99 || f < 0 && len(digits) > 2)
}

// Decimals counts the digits after a number's last point or comma.
func Decimals(cell []byte) int {
	if mark := bytes.LastIndexAny(cell, ".,"); mark >= 0 {
		return len(cell) - mark - 1
	}
	return 0
}
