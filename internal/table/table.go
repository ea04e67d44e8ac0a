// Package table reads a table of measurements. It only leads through the packages below it:
//
//	delimited, records     a source finds the cells, as a sheet
//	guess                  works out a mapping, unless the caller has one
//	mapping                holds every choice, as data
//	apply                  reads the sheet as the mapping says
//	check                  asks whether the outcome is plausible
//
// What they yield is floats, instants and texts. They know nothing of ObsJSON values.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/check"
	"github.com/obsjson/obsjson/internal/table/delimited"
	"github.com/obsjson/obsjson/internal/table/guess"
	"github.com/obsjson/obsjson/internal/table/guess/layout"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Options say how to read. obsjson.CSVReadOptions documents each.
type Options struct {
	guess.Options
	Separator             rune
	Encoding              string
	HeaderLine, UnitsLine int
	Columns               []string
	Records               string
	Mapping               []byte
	MappingUsed           *[]byte
	Progress              func(done float64)

	// HasMaxBytes means that the caller has set the limit on bytes, which then holds for all batches together.
	HasMaxBytes bool
	// SampleBytes and BatchBytes are for tests: see Sizes.
	SampleBytes, BatchBytes int
}

// Table is one that has been read.
type Table struct {
	*apply.Rows
	Plan  *apply.Plan
	Notes note.Collector
	intro note.Collector // those that are about the whole table, and not about some of its rows
}

// Preamble returns the lines above the rows that are to be kept.
func (t *Table) Preamble() []sheet.Remark {
	if file := t.Mapping.File; file == nil || !file.KeepHeader {
		return t.Sheet.Preamble
	}
	lines := slices.Concat(t.Sheet.Preamble, t.Sheet.HeaderText)
	slices.SortFunc(lines, func(a, b sheet.Remark) int { return a.Line - b.Line })
	return lines
}

// Pinned returns the options' mapping, or nil if they have none. The options for cells take the place of what it has,
// but for a zone, which only fills a gap. Those for columns contradict it.
func (o *Options) Pinned() (*mapping.Mapping, error) {
	if o.Mapping == nil {
		return nil, nil
	}
	m, err := mapping.Parse(o.Mapping)
	if err != nil {
		return nil, err
	}
	if o.NamedColumns() != nil || o.Wide && m.Has(mapping.Value) || o.HeaderLine != 0 || o.UnitsLine != 0 ||
		o.Columns != nil || o.Records != "" {
		return nil, sheet.Refusef("the mapping (%s) says where the rows are and what each column is for, so no "+
			"option can; edit it instead", note.Mapping)
	}
	if m.File != nil && o.Separator != 0 {
		if err := delimited.CheckSeparator(o.Separator); err != nil {
			return nil, err
		}
		m.File.Separator = mapping.Separator(o.Separator)
	}
	if m.File != nil {
		m.File.Encoding = cmp.Or(o.Encoding, m.File.Encoding)
	}
	for _, text := range o.Missing {
		m.Missing = append(m.Missing, mapping.Fact{Constant: text})
	}
	if o.Decimal == '.' || o.Decimal == ',' {
		m.Decimal = mapping.Decimal(o.Decimal)
	}
	for i := range m.Columns {
		c := &m.Columns[i]
		if c.Role == mapping.Time {
			c.Layout = cmp.Or(o.TimeLayout, c.Layout)
		}
		if (c.Role == mapping.Time || c.Role == mapping.Year) && !c.End {
			c.Zone = cmp.Or(c.Zone, o.ZoneFact())
		}
	}
	return m, nil
}

// FromSheet reads a sheet by a mapping, or by a guess if that is nil.
func FromSheet(s *sheet.Sheet, m *mapping.Mapping, l *layout.Layout, o *Options, earlier *note.Collector) (*Table,
	error) {
	progress := o.progressAfter(scanShare)
	if s.HasLater {
		progress = nil
	}
	if m != nil {
		o.used(m)
		plan, err := apply.Prepare(m, s, o.Limits)
		if err != nil {
			return nil, err
		}
		rows, err := plan.Read(s, progress)
		if err != nil {
			return nil, err
		}
		doubts := slices.DeleteFunc(check.Rows(rows), func(d check.Doubt) bool { return d.IsOfChoice() })
		return told(&guess.Result{Mapping: m, Plan: plan, Rows: rows, Doubts: doubts}, earlier), nil
	}
	r, err := guess.Table(s, l, &o.Options, progress)
	if o.used(r.Mapping); err != nil {
		return nil, err
	}
	t := told(r, earlier)
	if s.IsTyped && l.Origin == layout.Ours && !o.SetsRoles() {
		t.Notes, t.intro = note.Collector{}, note.Collector{} // nothing was chosen
	}
	return t, nil
}

// scanShare is roughly the share of the work that cutting a file into cells takes.
const scanShare = 0.3

// progressAfter returns a function for the rest of the work, or nil. What it reports never falls, though a guess may
// start again.
func (o *Options) progressAfter(share float64) func(done float64) {
	if o.Progress == nil {
		return nil
	}
	reached := 0.0
	return func(done float64) {
		reached = max(reached, done)
		o.Progress(share + (0.99-share)*reached)
	}
}

func (o *Options) used(m *mapping.Mapping) {
	if o.MappingUsed != nil {
		*o.MappingUsed = m.JSON()
	}
}

// told says, for people, which mapping was used, and then what to beware of.
func told(r *guess.Result, earlier *note.Collector) *Table {
	t := &Table{Rows: r.Rows, Plan: r.Plan}
	both := func(tell func(*note.Collector)) {
		tell(&t.Notes)
		tell(&t.intro)
	}
	both(func(notes *note.Collector) {
		notes.Notef("%s", describe(r.Rows))
		notes.Append(earlier)
	})
	if t.Notes.Append(&t.Sheet.Notes); t.Len() == 0 && !t.Sheet.HasEarlier && !t.Sheet.HasLater {
		t.Notes.Warnf("the table has no rows")
	}
	both(func(notes *note.Collector) {
		if found := r.Plan.Found(); found != nil && t.Len() > 0 {
			notes.Notef("the preamble gives %s", strings.Join(found, ", "))
		}
		if t.Times != nil && t.Times.IsZoneless {
			notes.Notef("times without a zone stay so, and count as UTC; to give one, use %s", note.Zone)
		}
		notes.Append(&r.Notes)
	})
	for _, d := range r.Doubts {
		if d.Tell(&t.Notes); !d.IsOfBatch() {
			d.Tell(&t.intro)
		}
	}
	return t
}

// describe says in one line which columns have which roles.
func describe(r *apply.Rows) string {
	parts := []string{"wide table"}
	if r.IsLong() {
		parts[0] = "long table"
	}
	if file := r.Mapping.File; file != nil && file.HeaderLine > 0 && r.Sheet.HeaderLine > 1 {
		parts = append(parts, fmt.Sprint("header: line ", r.Sheet.HeaderLine))
	}
	if how := r.Mapping.Records; how != nil && how.Path != "" {
		parts = append(parts, "records: "+syntax.Quote(how.Path))
	}
	groups, hasUnits := map[string][]*sheet.Column{}, map[string]bool{}
	for _, f := range r.Measures {
		if f.Column.Unit != nil && f.Column.Unit.Column != "" {
			hasUnits[f.Column.Unit.Column] = true
		}
	}
	for _, c := range r.Columns() {
		group := string(c.Role)
		switch {
		case hasUnits[c.Header] && c.Role == mapping.Ignore:
			group = "unit"
		case c.SameTime > 0:
			group = "the same time"
		case c.Role.IsOfTime():
			group = "time"
		case c.Role == mapping.EastWest || c.Role == mapping.NorthSouth:
			group = "hemisphere"
		}
		groups[group] = append(groups[group], c.Cells)
	}
	plurals := map[string]string{"measurement": "properties", "feature": "features", "ignore": "ignored"}
	for _, group := range []string{"time", "the same time", "longitude", "latitude", "hemisphere", "altitude", "place",
		"property", "unit", "value", "measurement", "feature", "ignore"} {
		if groups[group] != nil {
			parts = append(parts, cmp.Or(plurals[group], group)+": "+sheet.Names(groups[group]...))
		}
	}
	return strings.Join(parts, "; ")
}

// WithAdvice makes sure that the refusal of a table names a way on.
func (o *Options) WithAdvice(err error) error {
	var fault *syntax.Fault
	if errors.As(err, &fault) && fault.Options == "" && o.Mapping == nil && !errors.Is(fault.Err, io.ErrUnexpectedEOF) {
		advice := note.Phrasef("%s; to see and change how the table is read, use %s", fault.Phrase(), note.MappingUsed)
		fault.Message, fault.Options = advice.Text, advice.Options
	}
	return err
}
