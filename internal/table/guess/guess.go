// Package guess works out what each column of a sheet is for (docs/csv.md). Its whole result is a mapping. It tries
// that, has the outcome checked, and thinks again where the cells contradict it.
package guess

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/check"
	"github.com/obsjson/obsjson/internal/table/guess/layout"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Result is a guess, with what it gives for the sheet. After a fault it has only the mapping, as a draft to edit.
type Result struct {
	Mapping *mapping.Mapping
	Plan    *apply.Plan
	Rows    *apply.Rows
	Doubts  []check.Doubt
	// Notes say what was chosen beyond the roles, and what to beware of.
	Notes note.Collector
}

// Table guesses the mapping of a sheet. The layout has its file only for delimited text. Progress may be nil.
func Table(s *sheet.Sheet, l *layout.Layout, options *Options, progress func(done float64)) (*Result, error) {
	t := newSurvey(s, l, options)
	const mostRounds = 4
	for round := 1; ; round++ {
		r := new(Result)
		a := t.attempt(&r.Notes)
		if r.Mapping = a.mapping(); a.fault != nil {
			return r, a.fault
		}
		var err error
		if r.Plan, err = apply.Prepare(r.Mapping, s, options.Limits); err == nil {
			r.Rows, err = r.Plan.Read(s, progress)
		}
		if err != nil {
			return r, err
		}
		r.Doubts = slices.DeleteFunc(check.Rows(r.Rows), a.isNeedless)
		if round == mostRounds || !a.learn(r.Doubts) {
			a.remark(r)
			return r, nil
		}
	}
}

// attempt is one guess at the roles. It goes on after a fault, so that there is a draft.
type attempt struct {
	*survey
	notes *note.Collector
	fault error // the first

	time *timeSource   // nil if there is none
	same []*timeSource // those that agree with it
}

func (a *attempt) refuse(fault error) { a.fault = cmp.Or(a.fault, fault) }

// attempt gives every column its role. A table that could be ours is, if no column turns out to be a time.
func (t *survey) attempt(notes *note.Collector) *attempt {
	if t.origin == layout.OursUnlessTimed {
		if a := t.assignRoles(notes); a.fault != nil || a.time != nil {
			return a
		}
		t.origin, *notes = layout.Ours, note.Collector{}
		t.readHeadings()
	}
	return t.assignRoles(notes)
}

// assignRoles goes by the options, then by the usual headers, and then by guesses.
func (t *survey) assignRoles(notes *note.Collector) *attempt {
	a := &attempt{survey: t, notes: notes}
	if decimal := t.options.Decimal; decimal != 0 && decimal != '.' && decimal != ',' {
		a.refuse(sheet.Refusef("the decimal mark must be a point or a comma, not %q", decimal))
	}
	named := a.applyOptions()
	if t.options.AsStationList {
		a.mapStations()
		return a
	}
	for _, role := range [...]mapping.Role{mapping.Longitude, mapping.Latitude, mapping.Altitude, mapping.Place,
		mapping.Value, mapping.Property} {
		a.recognise(role)
	}
	times := timeFinder{a}
	sources := times.claimSources(named)
	if t.guesses() {
		sources = times.withPartsAcross(sources)
		a.guessLocation()
		a.guessValue()
	}
	if a.recognise(mapping.Unit); t.guesses() {
		a.guessProperty()
	}
	a.checkRoles()
	a.sortLeftovers()
	a.takeUnits()
	if !a.isLong() && a.one(mapping.Measurement) == nil && a.hasPositions() {
		for _, source := range sources { // in a list of stations, a date such as "opened" is one of their features
			if source.rank < rankLastResort {
				source.rank = rankGappy
			}
		}
	}
	times.choose(sources)
	a.sortPartsOfTime()
	a.checkResults()
	return a
}

// isNeedless is true of a doubt about what the user or our own writer has chosen.
func (a *attempt) isNeedless(d check.Doubt) bool {
	switch c := a.columnOf(d.Column); {
	case d.Kind == check.Position:
		return c.isNamed && a.hasPositions()
	case d.Kind == check.Order:
		return a.options.TimeLayout != ""
	case d.Kind == check.Across:
		return a.options.Wide || !a.guesses()
	case d.IsOfChoice():
		return c.isNamed || !a.guesses() || d.Kind == check.Clock && len(a.options.Time) > 0 && d.Column != nil &&
			c.role == mapping.Feature
	}
	return false
}

// learn takes the doubts that are sure, or that a header bears out, as lessons for the next attempt. It reports
// whether there is one.
func (a *attempt) learn(doubts []check.Doubt) (hasLearnt bool) {
	for _, d := range doubts {
		c := a.columnOf(d.Column)
		switch {
		case c == nil || c.lesson != nil:
			continue
		case d.Kind == check.Clock && len(a.options.Time) == 0 && (d.IsSure || c.h.NamesTime() || c.namesPart(d.Role)):
		case d.Kind == check.NoPlace && (d.IsSure || c.h.Role != mapping.Place && !c.isIdentifier()):
		case d.Kind != check.Identifier || !d.IsSure:
			continue
		}
		c.lesson, hasLearnt = &d, true
	}
	return hasLearnt
}

// checkResults refuses a table that has nothing to read, unless it is a list of places.
func (a *attempt) checkResults() {
	switch {
	case a.sheet.Rows() == 0 && !a.sheet.IsTyped && !a.looksLikeHeader():
		a.refuse(a.sheet.Faultf("found a line of text with no rows below it, expected a table: a header that names " +
			"the columns, then the rows"))
	case a.sheet.Rows() == 0 || a.isLong() || a.one(mapping.Measurement) != nil || a.isPlacesOnly():
	default:
		advice := note.Phrasef("name one (%s)", note.Value)
		if text, _ := a.changingUnit(); text != "" {
			advice = note.Phrase{Text: text}
		}
		a.refuse(a.sheet.Faultf("found no numeric column to take results from among %s; %s", syntax.QuoteAll(a.names()),
			advice))
	}
}

func (a *attempt) isPlacesOnly() bool {
	return a.options.AsStationList || !a.isLong() && a.one(mapping.Measurement) == nil && a.hasPositions() &&
		a.time == nil
}

// looksLikeHeader tells a table that has no rows from a line of other text: some column is
// the time, a position or the value, and none holds an assignment or a sentence.
func (a *attempt) looksLikeHeader() bool {
	if slices.ContainsFunc(a.columns, func(c *column) bool { return c.h.IsProse() }) {
		return false
	}
	return a.time != nil || a.one(mapping.Longitude) != nil || a.isLong() || a.one(mapping.Place) != nil &&
		len(a.columns) > 1 ||
		slices.ContainsFunc(a.columns, func(c *column) bool { return c.h.Mark != "" })
}
