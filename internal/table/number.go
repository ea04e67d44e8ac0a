package table

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// A number may group its thousands with whichever of point and comma is not its decimal mark, or with spaces.
var (
	pointNumber = lazyPattern(`^[-+−]?(\d*|[1-9]\d{0,2}(?:[, \x{a0}\x{202f}]\d{3})+)` +
		`(?:\.(\d*))?([eE][-+]?\d+)?$`)
	commaNumber = lazyPattern(`^[-+−]?(\d*|[1-9]\d{0,2}(?:[. \x{a0}\x{202f}]\d{3})+)(?:,(\d*))?([eE][-+]?\d+)?$`)
	// nearNumber matches what people put in a numeric column that is not quite a number.
	nearNumber = lazyPattern(`^(?:[<>≤≥~(]=? ?)?[-+−]?` +
		`(?:[.,]?\p{Nd}+(?:[., \x{a0}\x{202f}]\p{Nd}+)*[.,]?(?:[eE][-+]?\d+)?|(?i:inf|infinity))(?: ?[-)%*])?$`)
)

// resemblesNumber reports whether a cell is a number, or nearly, as "<0.5" and "12%" are.
func resemblesNumber(cell []byte) bool {
	const firstBytes = "0123456789<>~(-+.,iI"
	return len(cell) > 0 && (cell[0] >= 0x80 || strings.IndexByte(firstBytes, cell[0]) >= 0) && nearNumber().Match(cell)
}

// quickNumber reads the everyday number: one as JSON has it, but for its decimal mark.
func quickNumber(cell []byte, decimal byte) (float64, bool) {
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

// asJSONNumber respells a cell as JSON spells a number, or returns nil.
func asJSONNumber(cell []byte, decimal byte) []byte {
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

// isNumber reports whether a cell is a number with either decimal mark.
func isNumber(cell []byte) bool {
	if _, ok := quickNumber(cell, '.'); ok {
		return true
	}
	return resemblesNumber(cell) && cell[len(cell)-1] != ',' &&
		(asJSONNumber(cell, '.') != nil || asJSONNumber(cell, ',') != nil)
}

// Numbers is a numeric column.
type Numbers struct {
	Floats     []float64 // for each row, the nearest float64, or math.NaN() where the cell is missing or a word
	Exceptions []Exception
}

// Exception is a cell of a numeric column that a float64 cannot hold, with the rows that have it.
type Exception struct {
	Kind ExceptionKind
	Text string
	Rows []uint32
}

// ExceptionKind says what an Exception's Text is.
type ExceptionKind uint8

// The kinds of Exception.
const (
	BigInteger  ExceptionKind = iota + 1 // its digits
	Bound                                // the sign of a cell such as "<0.5", whose number is among the Floats
	Word                                 // the cell
	placeholder                          // the cell; Numbers has it as missing
)

// Numbers reads a numeric column.
func (c Column) Numbers() (Numbers, error) { return c.table.numbers(c.at) }

func (r *Table) numbers(at int) (Numbers, error) {
	decimal, err := r.decimalMark(at)
	if err != nil {
		return Numbers{}, err
	}
	reader := numberReader{Table: r, at: at, decimal: decimal, unit: r.profile(at).commonUnit(),
		known: map[string]int{}}
	floats := make([]float64, r.Rows())
	for row := range floats {
		cell := r.cell(row, at)
		f, isQuick := quickNumber(cell, decimal)
		switch {
		case r.isMissingNumber(cell):
			f = math.NaN()
		case !isQuick || len(cell) > r.options.Limits.MaxDigits:
			if f, err = reader.read(row, cell); err != nil {
				return Numbers{}, err
			}
		case len(r.missingNumbers) > 0 && r.missingNumbers[f]:
			f = math.NaN()
		}
		floats[row] = f
	}
	r.findings.addColumn(at, floats, reader.exceptions)
	r.step()
	return Numbers{floats, slices.DeleteFunc(reader.exceptions,
		func(e Exception) bool { return e.Kind == placeholder })}, nil
}

// numberReader reads the cells of a column that are not everyday numbers.
type numberReader struct {
	*Table
	at         int
	decimal    byte
	unit       string // that every cell has
	exceptions []Exception
	known      map[string]int // by cell, the position among the exceptions
}

func (r *numberReader) read(row int, cell []byte) (float64, error) {
	sign, text := cutBound(cell)
	if number, unit := cutUnit(text); r.unit != "" && string(unit) == r.unit {
		text = number
	}
	f, digits, err := r.parse(text)
	switch {
	case err == nil && sign != "":
		r.add(row, cell, Bound, sign)
	case err == nil && digits != "":
		r.add(row, cell, BigInteger, digits)
	case err == nil && r.missingNumbers[f]:
		return math.NaN(), nil
	case err == nil:
	case !errors.Is(err, errNoNumber):
		return 0, Column{table: r.Table, at: r.at}.BadJSON(row, syntax.AsFault(err))
	case isPlaceholder(cell):
		r.add(row, cell, placeholder, string(cell))
	case isOtherNotation(text):
		return 0, r.cellError(row, r.at,
			"expected a number with the decimal mark %q; mend the cell, declare it missing "+
				"(%s), or keep the column as a feature (%s)", r.decimal, note.Missing, note.Features)
	case r.records != nil:
		r.add(row, cell, Word, string(cell))
	default:
		r.add(row, cell, Word, cellText(cell))
	}
	return f, nil
}

// isOtherNotation is true of a number that its column does not spell so, such as 1,5 among 2.5, or (3), or 12%.
// It is false of one with a remark attached, such as ~5 or 12.3*, and of "inf".
func isOtherNotation(cell []byte) bool {
	return resemblesNumber(cell) && !bytes.ContainsAny(cell, "~*iI")
}

func (r *numberReader) add(row int, cell []byte, kind ExceptionKind, text string) {
	at, isKnown := r.known[string(cell)]
	if !isKnown {
		at, r.exceptions = len(r.exceptions), append(r.exceptions, Exception{Kind: kind, Text: text})
		r.known[string(cell)] = at
	}
	r.exceptions[at].Rows = append(r.exceptions[at].Rows, uint32(row))
}

var errNoNumber = errors.New("no number")

// parse returns digits too for an integer beyond syntax.MaxInt.
func (r *numberReader) parse(cell []byte) (f float64, digits string, err error) {
	if f, ok := quickNumber(cell, r.decimal); ok && len(cell) <= r.options.Limits.MaxDigits {
		return f, "", nil
	}
	text := asJSONNumber(cell, r.decimal)
	if text == nil {
		return math.NaN(), "", errNoNumber
	}
	node, err := new(syntax.Parser).Parse(text, syntax.JSON, r.options.Limits)
	if err != nil {
		return 0, "", err
	}
	if node.Kind() != syntax.BigInt {
		return node.Float(), "", nil
	}
	f, _ = strconv.ParseFloat(node.Text(), 64) // beyond the range, the nearest is an infinity
	return f, node.Text(), nil
}
