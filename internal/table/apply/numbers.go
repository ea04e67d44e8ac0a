package apply

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"strconv"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Numbers is a numeric column.
type Numbers struct {
	floats     []float64
	stride     int
	Exceptions []Exception
}

// At returns the nearest float64 to a row's number, or math.NaN() where the cell is missing or a word.
func (n *Numbers) At(row int) float64 { return n.floats[row*n.stride] }

func (n *Numbers) set(row int, f float64) { n.floats[row*n.stride] = f }

// Exception is a cell of a numeric column that is more than a float64, with the rows that have it.
type Exception struct {
	Value
	Rows []uint32
}

// numberReader reads the cells of a column.
type numberReader struct {
	*table
	Column
	*Numbers
	decimal mapping.Decimal
	missing lex.Missing
	scaling *scaling       // nil if there is none
	known   map[string]int // by cell, the position among the exceptions
}

func (t *table) readNumbers(c Column, into *Numbers) error {
	r := numberReader{t, c, into, cmp.Or(c.Decimal, t.mapping.Decimal), t.missingIn(c), scalingOf(c.Column),
		map[string]int{}}
	isPlain, mark := r.missing.IsEmpty() && r.scaling == nil, r.mark()
	for row := range t.sheet.Rows() {
		cell := c.Cells.Cell(row)
		f, isQuick := lex.QuickNumber(cell, mark)
		if !isQuick || !isPlain || len(cell) > t.limits.MaxDigits {
			var err error
			if f, err = r.read(row, cell); err != nil {
				return err
			}
		}
		into.set(row, f)
	}
	t.step()
	return nil
}

func (r *numberReader) mark() byte { return cmp.Or(r.decimal, mapping.Point)[0] }

// read takes any cell.
func (r *numberReader) read(row int, cell []byte) (float64, error) {
	if r.missing.Covers(cell) {
		return math.NaN(), nil
	}
	if infinity, ok := r.Cells.Infinity(row); ok && r.Role != mapping.Feature && r.scaling == nil {
		return infinity, nil
	}
	sign, text := lex.CutBound(cell)
	if r.Suffix != "" {
		text = bytes.TrimSpace(bytes.TrimSuffix(text, []byte(r.Suffix)))
	}
	f, digits, err := r.parse(text, r.Cells.Kind(row))
	switch {
	case err == nil && sign == "" && digits == "" && r.missing.HasNumber(f):
		return math.NaN(), nil
	case err == nil && sign != "":
		f = r.scaling.of(f)
		r.add(row, cell, Value{Bound, r.scaling.ofBound(sign), f})
	case err == nil && digits != "" && r.scaling == nil:
		r.add(row, cell, Value{Kind: BigInteger, Text: digits})
	case err == nil:
		f = r.scaling.of(f)
	case !errors.Is(err, errNoNumber):
		return 0, BadJSON(r.Cells, row, syntax.AsFault(err))
	default:
		return r.readOther(row, cell, text)
	}
	return f, nil
}

// readOther takes a cell that is no number as the column spells them.
func (r *numberReader) readOther(row int, cell, text []byte) (float64, error) {
	isAxis := r.Role == mapping.Longitude || r.Role == mapping.Latitude
	switch d, rest, ok := lex.CutDegrees(string(cell)); {
	case isAxis && ok && rest == "" && !lex.IsNumber(cell) && (d.Side == 0 || axisOf(d.Side) == r.Role):
		if d.Side == 0 {
			return r.scaling.of(d.Value), nil
		}
		return d.Value, nil
	case lex.IsPlaceholder(cell):
		r.add(row, cell, Value{Kind: Placeholder, Text: string(cell)})
	case r.decimal == "" && lex.IsNumber(text):
		return 0, r.Cells.CellFault(row, "expected a number without a comma, as no decimal mark is named (%s)",
			note.Decimal)
	case isOtherNotation(text):
		return 0, r.Cells.CellFault(row, "expected a number with the decimal mark %q; mend the cell, declare it "+
			"missing (%s), or keep the column as a feature (%s)", r.mark(), note.Missing, note.Features)
	case r.Cells.Kind(row) == sheet.Bool || r.Cells.Kind(row) == sheet.Container:
		r.add(row, cell, Value{Kind: JSON, Text: string(cell)})
	case r.sheet.IsTyped:
		r.add(row, cell, Value{Kind: Text, Text: string(cell)})
	default:
		r.add(row, cell, Value{Kind: Text, Text: lex.Text(cell)})
	}
	return math.NaN(), nil
}

// isOtherNotation is true of a number that its column does not spell so, such as 1,5 among 2.5, or (3), or 12%.
// It is false of one with a remark attached, such as ~5 or 12.3*, and of "inf".
func isOtherNotation(cell []byte) bool {
	return lex.ResemblesNumber(cell) && !bytes.ContainsAny(cell, "~*iI")
}

func (r *numberReader) add(row int, cell []byte, v Value) {
	at, isKnown := r.known[string(cell)]
	if !isKnown {
		at, r.Exceptions = len(r.Exceptions), append(r.Exceptions, Exception{Value: v})
		r.known[string(cell)] = at
	}
	r.Exceptions[at].Rows = append(r.Exceptions[at].Rows, uint32(row))
}

var errNoNumber = errors.New("no number")

// parse returns digits too for an integer beyond syntax.MaxInt.
func (r *numberReader) parse(cell []byte, kind sheet.Kind) (f float64, digits string, err error) {
	mark := r.mark()
	if kind == sheet.Number {
		mark = '.'
	}
	if f, ok := lex.QuickNumber(cell, mark); ok && len(cell) <= r.limits.MaxDigits {
		return f, "", nil
	}
	text := lex.AsJSONNumber(cell, mark)
	if text == nil || r.decimal == "" && bytes.IndexByte(cell, ',') >= 0 {
		return math.NaN(), "", errNoNumber
	}
	node, err := new(syntax.Parser).Parse(text, syntax.JSON, r.limits)
	if err != nil {
		return 0, "", err
	}
	if node.Kind() != syntax.BigInt {
		return node.Float(), "", nil
	}
	f, _ = strconv.ParseFloat(node.Text(), 64) // beyond the range, the nearest is an infinity
	return f, node.Text(), nil
}

// BadJSON places in a cell the fault that was found in its JSON.
func BadJSON(c *sheet.Column, row int, cause *syntax.Fault) error {
	fault := c.CellFault(row, "%s", cause.Phrase())
	if fault.Offset >= 0 && c.Kind(row) != sheet.Absent { // the pointer names the cell, and the cause quotes it
		fault.Message = cause.Message
	}
	if errors.Is(cause.Err, syntax.ErrLimit) {
		fault.Err = syntax.ErrLimit
	}
	return fault
}
