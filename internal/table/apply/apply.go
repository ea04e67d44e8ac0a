// Package apply reads a sheet as a mapping says. It reads those two and nothing else, and guesses nothing, so that a
// batch of rows does not depend on the others. It yields floats, instants and texts, and knows no ObsJSON value.
package apply

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Rows is what a sheet holds. A row is a line of the table, which in a wide one has several results.
type Rows struct {
	Mapping *mapping.Mapping
	Sheet   *sheet.Sheet // with a row for each value, where the header has a part of the time

	Times      *Times      // nil if there are none
	Locations  *Locations  // likewise
	Properties *Properties // of a long table, if it names any
	Features   []*Field

	// Measures has the column of a long table's values, or each of a wide table's. Results has a number for each of
	// them in each row, row by row. It is NaN where the cell is missing, or the Field has it.
	Measures []*Field
	Results  []float64

	table *table
}

// Len returns the number of rows.
func (r *Rows) Len() int { return r.Sheet.Rows() }

// Columns returns those of the mapping.
func (r *Rows) Columns() []Column { return r.table.bound }

// IsLong reports whether each row has one result, and says what that is.
func (r *Rows) IsLong() bool { return r.Mapping.Has(mapping.Value) }

// Plan is a mapping with what it takes from the lines around the rows. It may serve many goroutines.
type Plan struct {
	mapping *mapping.Mapping
	facts   *facts
	limits  syntax.Limits
}

// Prepare looks up a mapping's keys in the remarks of a table, or of its first batch.
func Prepare(m *mapping.Mapping, s *sheet.Sheet, limits syntax.Limits) (*Plan, error) {
	facts, err := findFacts(m, s)
	return &Plan{m, facts, limits}, err
}

// Read reads a table, or a batch of its rows. Progress, which may be nil, gets the share of the columns that are read.
func (p *Plan) Read(s *sheet.Sheet, progress func(done float64)) (*Rows, error) {
	t, err := p.bind(s)
	if err != nil {
		return nil, err
	}
	t.progress = progress
	r := &Rows{Mapping: p.mapping, Sheet: t.sheet, table: t}
	if features := t.having(mapping.Feature); len(features) > p.limits.MaxFeatures {
		return nil, features[p.limits.MaxFeatures].Cells.Place(p.limits.TooManyFeatures(-1))
	}
	if r.Times, err = t.checkedTimes(); err != nil {
		return nil, err
	}
	if r.Locations, err = t.locations(); err != nil {
		return nil, err
	}
	for _, c := range t.having(mapping.Feature) {
		f, err := t.feature(c)
		if err != nil {
			return nil, err
		}
		r.Features = append(r.Features, f)
	}
	if err := t.results(r); err != nil {
		return nil, err
	}
	r.Properties, err = t.properties(r.Measures)
	return r, err
}

// Times reads the time alone, or nil if there is none.
func (p *Plan) Times(s *sheet.Sheet) (*Times, error) {
	t, err := p.bind(s)
	if err != nil {
		return nil, err
	}
	return t.times(0, "")
}

// Column is a column of a mapping, with its cells.
type Column struct {
	*mapping.Column
	Cells *sheet.Column
}

// IsGap reports whether a cell stands for no row at all.
func (c Column) IsGap(row int) bool {
	return c.Sparse && len(c.Cells.Cell(row)) == 0 && c.Cells.Kind(row) == sheet.Absent
}

// table is a sheet whose columns have their roles.
type table struct {
	*Plan
	sheet    *sheet.Sheet
	bound    []Column // as the mapping has them
	columns  []Column // the same, unless some are melted
	progress func(done float64)
	steps    int
}

func (t *table) having(roles ...mapping.Role) (columns []Column) {
	for _, c := range t.columns {
		if slices.Contains(roles, c.Role) {
			columns = append(columns, c)
		}
	}
	return columns
}

// one returns the column of a role, whose fields are nil if there is none.
func (t *table) one(role mapping.Role) Column { return cmp.Or(t.having(role)...) }

// step reports that one more column has been read.
func (t *table) step() {
	if t.steps++; t.progress != nil {
		t.progress(min(1, float64(t.steps)/float64(len(t.columns))))
	}
}

// bind finds the cells of each column by its header. Those of one header go in their order.
func (p *Plan) bind(s *sheet.Sheet) (*table, error) {
	t := &table{Plan: p, sheet: s}
	if err := p.facts.checkAgainst(s); err != nil {
		return nil, err
	}
	left := map[string][]*sheet.Column{}
	for _, c := range s.Columns {
		left[c.Header] = append(left[c.Header], c)
	}
	var lost []string
	for i := range p.mapping.Columns {
		c := Column{Column: &p.mapping.Columns[i]}
		switch namesakes := left[c.Header]; {
		case len(namesakes) > 0:
			c.Cells, left[c.Header] = namesakes[0], namesakes[1:]
		case c.Optional || s.IsTyped && (s.HasEarlier || s.Rows() == 0): // a batch may lack a key that the table has
			c.Cells = s.Blank(c.Header)
		default:
			lost = append(lost, c.Header)
			continue
		}
		if c.Stated != "" && c.Cells.Stated != c.Stated && !c.Cells.IsEmpty() {
			return nil, c.Cells.HeaderFault("the unit of %s is stated as %s, but the mapping (%s) expects %s",
				sheet.Names(c.Cells), syntax.Quote(c.Cells.Stated), note.Mapping, syntax.Quote(c.Stated))
		}
		t.columns = append(t.columns, c)
	}
	var added []*sheet.Column
	for _, c := range s.Columns {
		if !c.IsEnvelope && slices.Contains(left[c.Header], c) && (c.Header != "" && !c.IsOuter || !c.IsEmpty()) {
			added = append(added, c)
		}
	}
	if err := mismatch(s, lost, added); err != nil {
		return nil, err
	}
	t.bound = slices.Clone(t.columns)
	return t, t.melt()
}

func mismatch(s *sheet.Sheet, lost []string, added []*sheet.Column) error {
	lacks := note.Phrasef("the table lacks %s, which the mapping (%s) has", syntax.QuoteAll(lost), note.Mapping)
	switch {
	case added == nil && lost == nil:
		return nil
	case added == nil:
		return s.Faultf(`%s; remove that from the mapping, or make it "optional"`, lacks)
	case lost == nil:
		return added[0].HeaderFault(`the table has %s, which the mapping (%s) lacks; `+
			`add that, if only with the role "ignore"`,
			sheet.Names(added...), note.Mapping)
	}
	return added[0].HeaderFault("%s, and has %s instead", lacks, sheet.Names(added...))
}
