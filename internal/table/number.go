package table

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// A number may group its thousands with whichever of point and comma is not its decimal mark, or with spaces.
var (
	pointNumber = regexp.MustCompile(`^[-+−]?(\d*|[1-9]\d{0,2}(?:[, \x{a0}\x{202f}]\d{3})+)` +
		`(?:\.(\d*))?([eE][-+]?\d+)?$`)
	commaNumber = regexp.MustCompile(`^[-+−]?(\d*|[1-9]\d{0,2}(?:[. \x{a0}\x{202f}]\d{3})+)(?:,(\d*))?([eE][-+]?\d+)?$`)
	// nearNumber matches what people put in a numeric column that is not quite a number.
	nearNumber = regexp.MustCompile(`^(?:[<>≤≥~(]=? ?)?[-+−]?` +
		`(?:[.,]?\p{Nd}+(?:[., \x{a0}\x{202f}]\p{Nd}+)*[.,]?(?:[eE][-+]?\d+)?|(?i:inf|infinity))(?: ?[-)%*])?$`)
)

// resemblesNumber reports whether a cell is a number, or nearly, as "<0.5" and "12%" are.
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

// add counts a cell that is not missing. One such as 1,234 is a number with either decimal mark.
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

func (r *Table) isMissingNumber(cell []byte) bool {
	return meansNoNumber(cell) || len(r.missing) > 0 && r.missing[string(cell)]
}

// profile reads a column's cells once, and remembers what they say.
func (r *Table) profile(column int) *numberProfile {
	if r.profiles[column] == nil {
		p := new(numberProfile)
		for row := range r.Rows() {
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
func (r *Table) findDecimalCommas() bool {
	commas := false
	for i, role := range r.roles {
		if role == RoleIgnored || role == RoleTime || role == RolePlace || r.headers[i].mark != "" {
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
func (r *Table) decimalMark(column int) (byte, error) {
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
			"it is unclear whether that marks decimals or thousands; name the decimal mark (CSVReadOptions.Decimal, "+
				"--decimal)")
	}
}

// Numbers is a numeric column.
type Numbers struct {
	Floats []float64 // for each row, the nearest float64, or math.NaN() where the cell is missing
	// Digits has, by row, each integer that is too large for a float64 to be sure to hold it.
	Digits map[int]string
}

// Numbers reads a column in which every cell must be a number or missing.
func (c Column) Numbers() (Numbers, error) { return c.table.numbers(c.at) }

func (r *Table) numbers(at int) (Numbers, error) {
	decimal, err := r.decimalMark(at)
	if err != nil {
		return Numbers{}, err
	}
	n := Numbers{Floats: make([]float64, r.Rows()), Digits: map[int]string{}}
	for row := range n.Floats {
		f, digits, err := r.number(row, at, decimal)
		switch {
		case err != nil:
			return Numbers{}, err
		case digits != "":
			n.Digits[row] = digits
		case len(r.missingNumbers) > 0 && r.missingNumbers[f]:
			f = math.NaN()
		}
		n.Floats[row] = f
	}
	r.step()
	return n, nil
}

// number returns digits too for an integer beyond syntax.MaxInt.
func (r *Table) number(row, at int, decimal byte) (f float64, digits string, err error) {
	cell := r.cell(row, at)
	if r.isMissingNumber(cell) {
		return math.NaN(), "", nil
	}
	if f, ok := quickNumber(cell, decimal); ok && len(cell) <= r.options.Limits.MaxDigits {
		return f, "", nil
	}
	text := asJSONNumber(cell, decimal)
	if text == nil {
		return 0, "", r.cellError(row, at,
			"expected a number with the decimal mark %q; mend the cell, declare it missing "+
				"(CSVReadOptions.Missing, --missing), or keep the column as a feature (--feature)", decimal)
	}
	node, err := new(syntax.Parser).Parse(text, syntax.JSON, r.options.Limits)
	if err != nil {
		return 0, "", Column{table: r, at: at}.BadJSON(row, syntax.AsFault(err))
	}
	if node.Kind() != syntax.BigInt {
		return node.Float(), "", nil
	}
	f, _ = strconv.ParseFloat(node.Text(), 64) // beyond the range, the nearest is an infinity
	return f, node.Text(), nil
}
