package apply

import (
	"slices"
	"strconv"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// melt makes a long table of one that has months, days or hours across its columns.
func (t *table) melt() error {
	values := t.having(mapping.Value)
	if len(values) == 0 {
		return nil
	}
	role, _ := values[0].Part()
	if role == "" {
		return nil
	}
	melted, labels := make([]*sheet.Column, len(values)), make([]string, len(values))
	for i, c := range values {
		_, number := c.Part()
		melted[i], labels[i] = c.Cells, strconv.Itoa(number)
	}
	var months []instant.Instant
	if role == mapping.Day {
		var err error
		if months, err = t.monthStarts(); err != nil {
			return err
		}
	}
	// The table has a cell for 30 February too. A zero or a code there is no measurement.
	exists := func(row, which int) bool {
		if role != mapping.Day || hasDay(months[row], *values[which].Day) {
			return true
		}
		f, _ := lex.LooseNumber(string(melted[which].Cell(row)))
		return f != 0 && !lex.IsNines(f) && !t.missingIn(values[which]).HasNumber(f)
	}
	var others []*sheet.Column
	t.columns = slices.DeleteFunc(t.columns, func(c Column) bool { return c.Role == mapping.Value })
	for _, c := range t.columns {
		others = append(others, c.Cells)
	}
	t.sheet = t.sheet.Melt(others, melted, labels, exists)
	t.columns = append(t.columns, values[0], Column{Column: &mapping.Column{Role: role}})
	for i := range t.columns {
		t.columns[i].Cells = t.sheet.Columns[i]
	}
	return nil
}

// monthStarts reads the time of a table that has the days across its columns.
func (t *table) monthStarts() ([]instant.Instant, error) {
	s := t.stampOf(0, false, "")
	s.columns, s.milliseconds = s.columns[:s.dateColumns], Column{}
	starts := make([]instant.Instant, t.sheet.Rows())
	if err := t.eachPeriod(s, false, func(row int, p *period) { starts[row] = p.start }); err != nil {
		return nil, err
	}
	for row, at := range starts {
		if at.Form&instant.DateOnly == 0 || at.Time().Day() != 1 {
			return nil, s.columns[0].Cells.CellFault(row,
				"expected the first of a month, as the days stand across the columns")
		}
	}
	return starts, nil
}

func hasDay(month instant.Instant, day int) bool {
	return day >= 1 && day <= 31 && month.Time().AddDate(0, 0, day-1).Day() == day
}
