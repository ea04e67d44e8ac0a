package guess

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/guess/layout"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// survey is a sheet with what is known of it before any column has a role.
type survey struct {
	sheet   *sheet.Sheet
	layout  *layout.Layout
	origin  layout.Origin
	options *Options
	columns []*column
	facts   facts
	missing lex.Missing
}

func newSurvey(s *sheet.Sheet, l *layout.Layout, options *Options) *survey {
	t := &survey{sheet: s, layout: l, origin: l.Origin, options: options}
	for _, cells := range s.Columns {
		t.columns = append(t.columns, &column{Column: cells, table: t})
	}
	if t.guesses() {
		t.facts = readFacts(s, &l.File)
	}
	t.missing = lex.NewMissing(slices.Concat(options.Missing, t.facts.missingCells))
	t.readHeadings()
	return t
}

// guesses is false of a table in our own layout.
func (t *survey) guesses() bool { return t.origin != layout.Ours }

// readHeadings gives each column a heading, and a name that the options can use.
func (t *survey) readHeadings() {
	named, names := t.options.NamedColumns(), t.layout.Names
	if t.sheet.IsTyped && t.guesses() {
		names = nameTypedColumns(t.sheet)
	}
	for i, c := range t.columns {
		c.source, c.unit, c.usesStated = cmp.Or(tally.At(names, i), c.Header), nil, false
		name := cmp.Or(c.source, "column_"+strconv.Itoa(i+1))
		switch {
		case !t.sheet.IsTyped:
			c.h = heading.Parse(name)
		case t.holdsObsJSON(c) && !slices.Contains(named, lex.Plain(c.source)):
			c.h, c.source = heading.Heading{Name: c.source, Title: c.source, Mark: heading.MarkJSON},
				c.source+string(heading.MarkJSON)
			continue
		default:
			c.h = heading.Unmarked(name)
		}
		if t.guesses() || t.sheet.IsTyped {
			c.refine()
		}
	}
	if t.sheet.IsTyped && t.guesses() {
		t.pairUnits()
	}
	tellApart(t.columns)
	for _, c := range t.columns {
		if c.Label = c.h.Name; !t.sheet.IsTyped {
			c.Label += string(c.h.Mark)
		}
	}
}

// holdsObsJSON reports whether a typed column has whole values, and the options have no use for them as texts.
func (t *survey) holdsObsJSON(c *column) bool {
	hasContainers := c.Has(sheet.Container)
	isDefined := c.source == heading.Datation || c.source == heading.Location || c.source == heading.Property
	isRespelt := c.Header == heading.Datation && !hasContainers && (t.options.Zone != nil || t.options.TimeLayout != "")
	return (!t.guesses() || hasContainers && isDefined) && !isRespelt && !c.IsGeometry
}

// refine takes the unit from the header, or else from a row of units, or else from the preamble.
func (c *column) refine() {
	title := c.h.Title
	if c.usesStated = c.h.Refine(c.Stated); c.usesStated || c.h.Unit != "" && !c.h.HasRemark() {
		return
	}
	for _, name := range [...]string{c.h.Name, title} {
		if stated, ok := c.table.facts.units[lex.Plain(name)]; ok && c.h.Refine(stated.text) {
			c.unit = stated.fact
			return
		}
	}
}

// tellApart makes headings distinct: by the serial numbers that they had, or else by _2, _3 and so on.
func tellApart(columns []*column) {
	key := func(h *heading.Heading) [3]string {
		if h.Mark != "" { // the name is then JSON, or a text of our own choosing
			return [3]string{h.Name, "", string(h.Mark)}
		}
		return [3]string{h.Title, h.Unit}
	}
	counts, numbers := map[[3]string]int{}, map[[3]string]int{}
	for _, c := range columns {
		counts[key(&c.h)]++
	}
	for _, c := range columns {
		h := &c.h
		if _, serial := lex.SplitUnit(h.Name); counts[key(h)] > 1 && h.HasLostSerial() {
			h.Title += " (" + serial + ")"
		}
		first := *h
		for numbers[key(&first)]++; numbers[key(&first)] > 1; numbers[key(&first)]++ {
			suffix := "_" + strconv.Itoa(numbers[key(&first)])
			h.Name, h.Title, h.Usual = first.Name+suffix, first.Title+suffix, heading.Usual{}
			if rest, ok := strings.CutPrefix(first.Name, first.Title); ok {
				h.Name = h.Title + rest
			}
			if counts[key(h)] == 0 {
				break
			}
		}
	}
}

func (t *survey) names() []string {
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.Name()
	}
	return names
}

func namesOf(columns []*column) string {
	cells := make([]*sheet.Column, len(columns))
	for i, c := range columns {
		cells[i] = c.Column
	}
	return sheet.Names(cells...)
}

// columnOf returns nil for nil.
func (t *survey) columnOf(cells *sheet.Column) *column {
	if cells == nil {
		return nil
	}
	return t.columns[cells.Position()]
}

func (t *survey) having(role mapping.Role) []*column {
	return tally.Best(t.columns, func(c *column) int { return tally.If(c.role == role) })
}

// one returns the first column that has a role, or nil.
func (t *survey) one(role mapping.Role) *column {
	return tally.At(t.columns, slices.IndexFunc(t.columns, func(c *column) bool { return c.role == role }))
}

// marked returns the column of ObsJSON values for a defined member, or nil.
func (t *survey) marked(key string) *column {
	return tally.At(t.columns, slices.IndexFunc(t.columns, func(c *column) bool {
		return c.h.Mark == heading.MarkJSON && c.h.Name == key && c.role != mapping.Ignore
	}))
}

// best returns the free columns that have the highest rank, if that is above 0.
func (t *survey) best(rank func(*column) int) []*column {
	return tally.Best(t.columns, func(c *column) int {
		if c.role != "" {
			return 0
		}
		return rank(c)
	})
}

// free returns the free columns that pass a test.
func (t *survey) free(test func(*column) bool) []*column {
	return t.best(func(c *column) int { return tally.If(test(c)) })
}

// nearest returns the nearest free column that passes a test, or nil.
func (t *survey) nearest(from *column, test func(*column) bool) *column {
	return tally.At(t.best(func(c *column) int {
		return tally.If(test(c)) * (2*len(t.columns) +
			2 - from.distanceTo(c))
	}), 0)
}

// isLong reports whether each row holds one measurement. Otherwise the table is wide, with a column for each property.
func (t *survey) isLong() bool {
	c := t.marked(heading.Result)
	return t.one(mapping.Value) != nil || c != nil && c.role == ""
}

func (t *survey) hasGeometry() bool {
	return slices.ContainsFunc(t.columns, func(c *column) bool { return c.IsGeometry })
}

func (t *survey) hasPositions() bool { return t.one(mapping.Longitude) != nil || t.hasGeometry() }
