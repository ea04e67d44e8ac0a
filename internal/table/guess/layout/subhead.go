package layout

import (
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/delimited"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file reads the lines between the header and the Rows: units, types, rules, and further rows of the header.

// sortLinesBelow moves past the lines that belong to the header. The first that does not is data,
// however faulty, so that no row is ever passed over.
func (f *headFinder) sortLinesBelow() error {
	const mostLines = 8
	var r delimited.Record
	if line := f.options.UnitsLine; line > 0 {
		s := f.atLine(line)
		if !s.NextLoosely(&r, f.limit) || r.Line != line || line == f.options.HeaderLine {
			return sheet.Refusef("line %d holds no units (%s)", line, note.UnitsLine)
		}
	}
	if f.header.Line == 0 {
		return nil
	}
	for range mostLines + f.options.UnitsLine {
		s := f.Scanner
		if !s.NextLoosely(&r, f.limit) {
			break
		}
		cells, isComment := s.CellsUnder(&f.header, &r), delimited.CommentMark(delimited.LineAt(f.Text, r.Offset)) > 0
		switch b := f.block; {
		case r.Line == f.options.UnitsLine, isRule(cells) && (b.HasTime() || len(cells) > 1 && cells[0] != "---"):
		case b.Anchor < 0:
			return nil
		case b.isTypesRow(cells), slices.Equal(cells, f.names):
		case b.HasTime() && b.lacksKey(cells) &&
			strings.Trim(strings.Join(cells, ""), "-[]()") == "": // no column has a unit
		case f.unitsLine == 0 && b.isUnitsRow(cells):
			f.unitsLine = r.Line
		case isComment && !slices.ContainsFunc(s.ShapesOf(&r), lex.Shape.IsTyped):
		case !b.isWordy(cells):
			return nil
		case b.lacksKey(cells) || b.namesTimeIn(cells):
			f.below = append(f.below, headerRow{r.Line, cells})
		case b.HasTime() || tally.Count(b.Shapes, lex.Shape.IsTyped) > 1:
			return r.Fault(0, syntax.Faultf(syntax.ErrInvalid, r.Offset,
				"found only words, expected the first row below the header on line %d; mend the row, or name the "+
					"line of the header or of the units (%s, %s)", f.header.Line, note.HeaderLine, note.UnitsLine))
		default:
			return nil
		}
		f.Scanner, f.passed = s, append(f.passed, r.Line)
	}
	return nil
}

// isRule is true of a line that is drawn under a header.
func isRule(cells []string) bool {
	const shortest = 6
	line := strings.Join(cells, "")
	return len(line) >= shortest && strings.Trim(line, "-=_+:| ") == ""
}

// isWordy reports whether a row has words where the rows of data are typed, and no typed cell there.
func (b *rows) isWordy(cells []string) (hasWord bool) {
	for i, cell := range cells {
		found := lex.ShapeOf([]byte(cell))
		if b.Shape(i).IsTyped() && found.IsTyped() {
			return false
		}
		hasWord = hasWord || b.Shape(i).IsTyped() && found == lex.Word
	}
	return hasWord
}

// lacksKey reports whether a row is empty where a row of data has its time, or else its first cell.
func (b *rows) lacksKey(cells []string) bool {
	key := 0
	if b.Shape(b.Anchor) != lex.Number {
		key = b.Anchor
	}
	return key >= len(cells) || cells[key] == ""
}

// namesTimeIn reports whether a row has a word such as "Date" where the rows of data have their time.
func (b *rows) namesTimeIn(cells []string) bool {
	return b.HasTime() && b.Anchor < len(cells) && heading.Parse(cells[b.Anchor]).NamesTime()
}

// columnFormat matches a width and a type, such as 15s or 14n.
var columnFormat = lex.LazyPattern(`^\d*[sdnSDN]$`)

// isTypesRow reports whether a row gives the type of each column. Its first cell may be a label.
func (b *rows) isTypesRow(cells []string) bool {
	types, hasNumber := 0, false
	for i, cell := range cells {
		name, _, _ := strings.Cut(cell, ":")
		isFormat := len(cell) > 1 && columnFormat().MatchString(cell)
		if isFormat || heading.TypeWords.Has(strings.TrimRight(lex.Plain(name), "0123456789")) {
			types++
			hasNumber = hasNumber || b.Shape(i) == lex.Number && lex.Plain(name) != "number" &&
				lex.Plain(name) != "long"
		} else if i > 0 && cell != "" {
			return false
		}
	}
	return types > 1 && hasNumber
}

// isUnitsRow reports whether a row gives the unit of each column: it says so, or has a zone or a
// layout for the time, or has units for at least half the numbers. "1" is the unit of a ratio.
func (b *rows) isUnitsRow(cells []string) bool {
	units, others, isLabelled := 0, 0, isLabelledUnits(cells)
	for i, cell := range cells {
		usual, bare := b.Shape(i), lex.WithoutBrackets(cell)
		switch found := lex.ShapeOf([]byte(cell)); {
		case found == lex.Empty, isLabelled && i == 0:
		case !usual.IsTyped():
			if i == 0 && !isLabelled && !b.HasTime() && !lex.IsUnit(cell) {
				return false // the name of a place, say
			}
		case found.IsTyped() && (usual != lex.Number || !isRatio(cell)):
			return false
		case usual != lex.Number && lex.ZoneNamed(bare) != nil:
			isLabelled = true
		case usual != lex.Number && lex.OrderIn(bare) < lex.DateOrders:
			units++
		case usual != lex.Number && heading.Parse(cell).NamesTime() && lex.Plain(cell) != "ts":
			return false
		case found.IsTyped():
		case bare != cell || lex.IsUnit(cell):
			units++
		case usual == lex.Number:
			others++
		}
	}
	return isLabelled && (units > 0 || others == 0) || units > 0 && units >= others
}

// isLabelledUnits reports whether a row says that it holds units, where it has none for the date or the clock.
func isLabelledUnits(cells []string) bool {
	return len(cells) > 1 && heading.UnitHeaderWords.Has(lex.Plain(cells[0])) ||
		len(cells) > 2 && heading.UnitHeaderWords.Has(lex.Plain(cells[1]))
}

func isRatio(unit string) bool {
	return unit == "1" || unit == "0.001" || strings.HasPrefix(unit, "1e-") || strings.HasPrefix(unit, "1/")
}
