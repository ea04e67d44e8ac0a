package obsjson

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// A number may group its thousands with whichever of point and comma is not its decimal mark, or with spaces.
var (
	pointNumber = regexp.MustCompile(`^[-+−]?(\d*|[1-9]\d{0,2}(?:[, \x{a0}\x{202f}]\d{3})+)(?:\.(\d*))?([eE][-+]?\d+)?$`)
	commaNumber = regexp.MustCompile(`^[-+−]?(\d*|[1-9]\d{0,2}(?:[. \x{a0}\x{202f}]\d{3})+)(?:,(\d*))?([eE][-+]?\d+)?$`)
	// nearNumber matches what people put in a numeric column that is not quite a number.
	nearNumber = regexp.MustCompile(`^(?:[<>≤≥~(]=? ?)?[-+−]?(?:[.,]?\p{Nd}+(?:[., \x{a0}\x{202f}]\p{Nd}+)*[.,]?(?:[eE][-+]?\d+)?|(?i:inf|infinity))(?: ?[-)%*])?$`)
)

func resemblesNumber(cell []byte) bool {
	const firstBytes = "0123456789<>~(-+.,iI"
	return len(cell) > 0 && (cell[0] >= 0x80 || strings.IndexByte(firstBytes, cell[0]) >= 0) && nearNumber.Match(cell)
}

// quickNumber reads the everyday number: digits, with perhaps a minus and one decimal mark.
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
	f, end := syntax.ScanDecimal(cell, 0)
	return f, end == len(cell)
}

// asJSONNumber respells a cell as JSON spells a number, or returns nil.
func asJSONNumber(cell []byte, decimal byte) []byte {
	pattern := pointNumber
	if decimal == ',' {
		pattern = commaNumber
	}
	parts := pattern.FindSubmatch(cell)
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

// numberProfile is what the cells of a column say about being numbers.
type numberProfile struct {
	present            int // cells that are not missing
	asPoint, asComma   int // those that are numbers with each decimal mark
	resembling         int // those that are numbers, or nearly
	sawPoint, sawComma bool
	identifier         bool // one has a leading zero
	firstMarked        int  // the first row with a point or a comma
}

func (p *numberProfile) add(row int, cell []byte) {
	p.present++
	point, comma := bytes.IndexByte(cell, '.'), bytes.IndexByte(cell, ',')
	_, isPoint := quickNumber(cell, '.')
	isComma := isPoint && point < 0
	if !isPoint {
		_, isComma = quickNumber(cell, ',')
	}
	switch {
	case isPoint && !isComma:
		isComma = couldGroup(cell, point)
	case isComma && !isPoint:
		isPoint = couldGroup(cell, comma)
	case !isPoint && !resemblesNumber(cell):
		return
	case !isPoint:
		isPoint, isComma = asJSONNumber(cell, '.') != nil, asJSONNumber(cell, ',') != nil
		p.identifier = p.identifier || len(cell) > 1 && point < 0 && comma < 0 && cell[0] == '0' && cell[1]-'0' <= 9
	}
	if !p.sawPoint && !p.sawComma {
		p.firstMarked = row
	}
	p.resembling++
	p.sawPoint, p.sawComma = p.sawPoint || point >= 0, p.sawComma || comma >= 0
	if isPoint {
		p.asPoint++
	}
	if isComma {
		p.asComma++
	}
}

// couldGroup reports whether the one mark in a quick number could separate thousands.
func couldGroup(cell []byte, mark int) bool {
	whole := bytes.TrimPrefix(cell[:mark], []byte{'-'})
	return len(cell)-mark == 4 && len(whole) <= 3 && whole[0] != '0'
}

func (p *numberProfile) allNumbers() bool { return max(p.asPoint, p.asComma) == p.present }

// mostlyNumbers is true of a numeric column even if some cells are bad, so that they are reported.
func (p *numberProfile) mostlyNumbers() bool { return p.resembling*2 >= p.present }

func (r *csvReader) isMissingNumber(cell []byte) bool {
	return meansNoNumber(cell) || len(r.missing) > 0 && r.missing[string(cell)]
}

func (r *csvReader) profile(column int) *numberProfile {
	if r.profiles[column] == nil {
		p := new(numberProfile)
		for row := range r.rows() {
			if cell := r.cell(row, column); !r.isMissingNumber(cell) {
				p.add(row, cell)
			}
		}
		r.profiles[column] = p
		r.step()
	}
	return r.profiles[column]
}

// findDecimalCommas reports whether some column can only have decimal commas, and none only points.
func (r *csvReader) findDecimalCommas() bool {
	commas := false
	for i, role := range r.roles {
		if role == csvIgnored || role == csvTime || role == csvPlace || r.headers[i].mark != "" {
			continue
		}
		if p := r.profile(i); p.allNumbers() && p.asPoint != p.asComma {
			if commas = true; p.asPoint > p.asComma {
				return false
			}
		}
	}
	return commas
}

// decimalMark settles a column's decimal mark. Where its own cells read both ways, it is a
// point only if no comma is in sight, and a comma only if the other columns say so.
func (r *csvReader) decimalMark(column int) (byte, error) {
	if r.options.Decimal != 0 {
		return byte(r.options.Decimal), nil
	}
	switch p := r.profile(column); {
	case p.asComma > p.asPoint:
		return ',', nil
	case p.asPoint > p.asComma || !p.sawComma && (!p.sawPoint || !r.usesDecimalCommas()):
		return '.', nil
	case !p.sawPoint && r.usesDecimalCommas():
		return ',', nil
	default:
		return 0, r.cellError(p.firstMarked, column,
			"it is unclear whether that marks decimals or thousands; name the decimal mark (CSVReadOptions.Decimal, --decimal)")
	}
}

// numbers reads a column in which every cell is a number or missing.
func (r *csvReader) numbers(at int) (c column, err error) {
	decimal, err := r.decimalMark(at)
	if err != nil {
		return c, err
	}
	for row := range r.rows() {
		v, err := r.number(row, at, decimal)
		if err != nil {
			return c, err
		}
		if v.form == formNumber && len(r.missingNumbers) > 0 && r.missingNumbers[v.number()] {
			v = ESValue{}
		}
		c.addOf(v, r.rows())
	}
	r.step()
	return c, nil
}

func (r *csvReader) number(row, column int, decimal byte) (ESValue, error) {
	cell := r.cell(row, column)
	if r.isMissingNumber(cell) {
		return Float(math.NaN()), nil
	}
	if f, ok := quickNumber(cell, decimal); ok && len(cell) <= r.limits.MaxDigits {
		return Float(f), nil
	}
	text := asJSONNumber(cell, decimal)
	if text == nil {
		return ESValue{}, r.cellError(row, column, "expected a number with the decimal mark %q; mend the cell, "+
			"declare it missing (CSVReadOptions.Missing, --missing), or keep the column as a feature (--feature)", decimal)
	}
	return r.parsed(row, column, text, KindNamed)
}

// parsed reads JSON that stands for a cell.
func (r *csvReader) parsed(row, column int, text []byte, kind Kind) (ESValue, error) {
	v, err := parseValue(text, syntax.JSON, kind, r.limits)
	if err != nil {
		failure := syntax.AsError[Error](r.cellError(row, column, "%s", syntax.AsError[Error](err).Message))
		if errors.Is(err, ErrLimit) {
			failure.Err = ErrLimit
		}
		return v, failure
	}
	return v, nil
}
