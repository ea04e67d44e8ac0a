package table

import (
	"bytes"
	"errors"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Column is a column of a table.
type Column struct {
	Header string // as the file has it
	Name   string // without the mark
	// Title and Unit are the name, cut at a unit in brackets: "temp [degF]" gives "temp" and "degF".
	Title, Unit string
	Mark        Mark
	Role        Role

	table *Table
	at    int
}

// Columns returns the columns, in the file's order.
func (r *Table) Columns() []Column {
	columns := make([]Column, len(r.headers))
	for i, h := range r.headers {
		columns[i] = Column{r.names[i], h.name, h.title, h.unit, h.mark, r.roles[i], r, i}
		// The name of a marked feature may be a JSON string, where it would not survive bare.
		if r.roles[i] == RoleFeature && h.mark != "" && r.records == nil && strings.HasPrefix(h.name, `"`) {
			if name, err := new(syntax.Parser).Parse([]byte(h.name), syntax.JSON, r.options.Limits); err == nil {
				columns[i].Name = name.Text()
			}
		}
	}
	return columns
}

// NamesProperty reports whether a long table's value column says by its header what was
// measured, as "rain" and "value [mm]" do and "value" does not.
func (c Column) NamesProperty() bool {
	hasOwnName := c.table.headers[c.at].role != RoleValue && c.Mark == ""
	return (hasOwnName || c.Unit != "") && c.table.marked(jsonProperty) < 0
}

// IsSparse reports whether an empty cell of a wide table's property stands for no row at all.
func (c Column) IsSparse() bool { return c.Mark != "" }

// IsEmpty reports whether a cell has no text.
func (c Column) IsEmpty(row int) bool { return len(c.table.cell(row, c.at)) == 0 }

// HeaderFault is a fault in the column's header.
func (c Column) HeaderFault(format string, args ...any) error {
	return c.table.headerError(c.at, format, args...)
}

// CellFault is a fault in one of the column's cells, which the message quotes.
func (c Column) CellFault(row int, format string, args ...any) error {
	return c.table.cellError(row, c.at, format, args...)
}

// BadJSON places in a cell the fault that was found in its JSON.
func (c Column) BadJSON(row int, cause *syntax.Fault) error {
	fault := c.table.cellError(row, c.at, "%s", cause.Phrase())
	if errors.Is(cause.Err, syntax.ErrLimit) {
		fault.Err = syntax.ErrLimit
	}
	return fault
}

// Content is what a column's cells are read as.
type Content uint8

// The contents. Read the first with the method Numbers, the last with EachNode, and the others with Cells.
const (
	ContentNumbers Content = iota
	ContentTexts
	ContentBooleans // each is "true" or "false"
	ContentJSON     // each is an ObsJSON value, still to be parsed
	ContentNodes    // each is JSON: an ObsJSON value under MarkJSON, and else a plain content
)

// Content decides by the role, the mark and the cells. It is not for the columns of the time.
func (c Column) Content() Content {
	r := c.table
	switch {
	case c.Role == RolePlace || c.Role == RoleProperty || c.Role == RoleUnit:
		return ContentTexts
	case r.records != nil:
		return r.records.content(c, c.isNumeric())
	case c.isNumeric():
		return ContentNumbers
	case c.Mark == MarkJSON || c.Mark == MarkProperty:
		return ContentJSON
	case c.Mark == "" && r.holdsBooleans(c.at):
		return ContentBooleans
	}
	return ContentTexts
}

func (c Column) isNumeric() bool {
	switch c.Role {
	case RoleMeasured:
		return c.Mark != MarkProperty
	case RoleValue: // one number is enough
		p := c.table.profile(c.at)
		return c.Mark != MarkJSON && (p.resembling > 0 || c.table.guesses() && p.commonUnit() != "")
	case RoleFeature:
		if c.Mark != "" || c.table.isIdentifier(c.at) {
			return false
		}
		p := c.table.profile(c.at)
		return p.present > 0 && p.allNumbers() && !p.identifier
	}
	return true
}

// Cell is one of the distinct cells of a column.
type Cell struct {
	Text      string
	IsMissing bool
	FirstRow  int
}

// Cells returns the distinct cells of a column that is not numeric, in the order in which they
// first appear, and each row's position among them. Two that are spelt differently may have one Text.
func (c Column) Cells() (cells []Cell, keys []uint32) {
	r, read := c.table, c.cellReader()
	var previous []byte
	keys, known := make([]uint32, r.Rows()), map[string]uint32{}
	for row := range keys {
		text := r.cell(row, c.at)
		if row > 0 && bytes.Equal(text, previous) {
			keys[row] = keys[row-1]
			continue
		}
		key, isKnown := known[string(text)]
		if !isKnown {
			cell := read(text)
			cell.FirstRow = row
			key, cells = uint32(len(cells)), append(cells, cell)
			known[string(text)] = key
		}
		keys[row], previous = key, text
	}
	r.step()
	return cells, keys
}

func (c Column) cellReader() func(text []byte) Cell {
	r := c.table
	switch c.Content() {
	case ContentJSON:
		return func(text []byte) Cell { return Cell{Text: string(text), IsMissing: len(text) == 0} }
	case ContentBooleans:
		return func(text []byte) Cell {
			return Cell{Text: strings.ToLower(string(text)), IsMissing: r.isMissingNumber(text)}
		}
	}
	if r.records != nil { // JSON has null for a missing text, and no spreadsheet to guard against
		return func(text []byte) Cell {
			return Cell{Text: string(text), IsMissing: len(text) == 0 || r.isDeclaredMissing(text)}
		}
	}
	naIsText := c.Mark == "" && r.holdsCountryCodes(c.at)
	return func(text []byte) Cell {
		isMissing := r.missing[string(text)] || meansNoText(string(text)) && (!naIsText || string(text) != "NA")
		return Cell{Text: cellText(text), IsMissing: isMissing}
	}
}

// holdsCountryCodes keeps Namibia, NA, from being read as missing.
func (r *Table) holdsCountryCodes(at int) bool {
	hasOthers := strings.Contains(plainWord(r.names[at]), "country")
	for row := range r.Rows() {
		cell := r.cell(row, at)
		if len(cell) > 0 && (len(cell) != 2 || cell[0]-'A' >= 26 || cell[1]-'A' >= 26) {
			return false
		}
		hasOthers = hasOthers || len(cell) > 0 && string(cell) != "NA"
	}
	return hasOthers
}

func spellsBoolean(cell []byte) bool {
	return bytes.EqualFold(cell, []byte("true")) || bytes.EqualFold(cell, []byte("false"))
}

// holdsBooleans is true of a column of missing cells too.
func (r *Table) holdsBooleans(at int) bool {
	for row := range r.Rows() {
		if cell := r.cell(row, at); !r.isMissingNumber(cell) && !spellsBoolean(cell) {
			return false
		}
	}
	return !r.holdsCountryCodes(at)
}
