package guess

import (
	"fmt"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/check"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file says what was guessed beyond the roles, and what the headers give reason to doubt.

func (a *attempt) remark(r *Result) {
	if disputed := a.facts.disputed(); disputed != nil {
		a.notes.Warnf("the file's remarks give more than one %s, so none is taken", strings.Join(disputed, " and "))
	}
	if a.sheet.Rows() == 0 {
		return
	}
	if a.time != nil {
		a.remarkOnZone(r)
	} else if a.marked(heading.Datation) == nil && !a.options.AsStationList {
		a.remarkOnNoTime()
	}
	a.remarkOnLists()
	if text, place := a.changingUnit(); text != "" {
		a.notes.At(place).Warnf("%s", text)
	}
	if learnt := tally.Best(a.columns, func(c *column) int {
		return tally.If(c.hasLearnt(check.Identifier))
	}); learnt != nil {
		a.notes.Notef("read as features, as they number the places or the series: %s; to make one the place, use %s",
			namesOf(learnt), note.PlaceColumn)
	}
	axes := tally.Best(a.columns, func(c *column) int {
		return tally.If((c.role == mapping.Measurement || c.role == mapping.Feature) && c.h.NamesAxis() &&
			c.holdsNumbers())
	})
	if len(axes) > 1 && r.Mapping.Longitude == nil && !a.hasPositions() && a.marked(heading.Location) == nil {
		r.Doubts = slices.DeleteFunc(r.Doubts, func(d check.Doubt) bool { return d.Kind == check.Position })
		r.Doubts = append(r.Doubts, check.LikePosition(axes[0].Column, axes[1].Column))
	}
	// In our layout, these are properties where in any other they would be features.
	if ancillary := tally.Best(a.having(mapping.Measurement), func(c *column) int {
		return tally.If(!a.guesses() && c.h.Mark == "" && c.isAncillary())
	}); ancillary != nil {
		a.notes.At(ancillary[0].HeaderPlace()).Warnf("read as results, though they look like counters or flags: %s; "+
			"to make them features, use %s",
			namesOf(ancillary), note.Features)
	}
	if a.isPlacesOnly() && !a.options.AsStationList {
		a.notes.Notef("the table lists places but no measurement, so the observation has features and no rows")
	}
}

func (a *attempt) remarkOnZone(r *Result) {
	s, times := &a.time.start, r.Rows.Times
	switch stated, name, where := a.statedZone(s); {
	case times.IsZoneless && a.facts.doubtfulZone != "":
		a.notes.Warnf("the times have no zone, though the file says %s; to give one, use %s",
			syntax.Quote(a.facts.doubtfulZone), note.Zone)
	case times.Zones == nil:
	case a.options.Zone != nil && stated != nil:
		a.notes.Notef("%s states the zone %s, but the times are read in %s, as asked", where, name, a.options.Zone)
	case a.options.Zone != nil:
	case s.zones != nil:
		a.notes.Notef("the times are read in %s, as the column %s states",
			strings.Join(slices.Sorted(slices.Values(times.Zones)), ", "), sheet.Names(s.zones.Column))
	case stated != nil:
		a.notes.Notef("the times are read in %s, as %s states", name, where)
	}
}

func (a *attempt) remarkOnNoTime() {
	for _, c := range a.having(mapping.Feature) {
		if c.mostly(lex.IsDate) {
			a.notes.At(c.HeaderPlace()).Warnf("no column was taken for the time, though %s holds dates; to take it, "+
				"use %s", sheet.Names(c.Column), note.Time)
			return
		}
	}
	level := a.notes.Warnf
	if a.isPlacesOnly() { // a list of places needs no time
		level = a.notes.Notef
	}
	level("no column was taken for the time; to name one, use %s", note.Time)
}

// changingUnit tells why a column of numbers with units is a feature, or returns "" if there is none.
func (a *attempt) changingUnit() (string, note.Place) {
	for _, c := range a.having(mapping.Feature) {
		if p := c.numbers; p != nil && a.guesses() && p.otherUnit > 0 && p.quantities.present*2 > p.present {
			return fmt.Sprintf("the column %s stays text, as its unit changes from %s on %s", sheet.Names(c.Column),
				syntax.Quote(p.unit), a.sheet.Where(p.otherUnit-1)), c.PlaceOf(p.otherUnit - 1)
		}
	}
	return "", note.Place{}
}
