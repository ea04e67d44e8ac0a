package apply

import (
	"fmt"
	"slices"
	"time"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/preamble"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// facts are a mapping's constants, and the values that a file gives for its keys.
type facts struct {
	place    string
	position []float64 // a longitude, a latitude and perhaps an altitude, or nil
	missing  []string
	units    map[*mapping.Fact]string
	zones    map[*mapping.Fact]*time.Location

	texts map[*mapping.Fact][]string // as the file has them
	lines *preamble.Lines
	fault error // the first
}

func findFacts(m *mapping.Mapping, s *sheet.Sheet) (*facts, error) {
	f := &facts{units: map[*mapping.Fact]string{}, zones: map[*mapping.Fact]*time.Location{},
		texts: map[*mapping.Fact][]string{}, lines: preamble.Of(s.Separator, s.Preamble, s.Comments)}
	if m.Place != nil {
		f.place = find(f, m.Place, "place", preamble.Place)
	}
	if m.Longitude != nil {
		f.position = []float64{find(f, m.Longitude, "longitude", preamble.Longitude),
			find(f, m.Latitude, "latitude", preamble.Latitude)}
	}
	if m.Altitude != nil {
		f.position = append(f.position, find(f, m.Altitude, "altitude in metres", preamble.Altitude))
	}
	for i := range m.Missing {
		texts := f.lines.Find(&m.Missing[i])
		if len(texts) == 0 {
			f.refuse(&m.Missing[i], "missing value", nil)
		}
		for _, text := range texts {
			f.missing = append(f.missing, preamble.Missing(&m.Missing[i], text)...)
		}
	}
	for _, c := range m.Columns {
		if c.Unit != nil && c.Unit.Column == "" && c.Role != mapping.Ignore {
			f.units[c.Unit] = find(f, c.Unit, "unit", preamble.Unit)
		}
		if c.Zone != nil && c.Role != mapping.Ignore {
			f.zones[c.Zone] = find(f, c.Zone, "zone", preamble.Zone)
		}
	}
	f.lines = nil
	return f, f.fault
}

// find returns the one value that a fact has.
func find[T any](f *facts, fact *mapping.Fact, what string, read func(*mapping.Fact, string) (T, bool)) T {
	texts := f.lines.Find(fact)
	values := preamble.Distinct(fact, texts, read)
	if f.texts[fact] = texts; len(values) != 1 {
		f.refuse(fact, what, texts)
		return *new(T)
	}
	return values[0]
}

func (f *facts) refuse(fact *mapping.Fact, what string, texts []string) {
	key := syntax.Quote(fact.Key + fact.Below + fact.After)
	switch {
	case f.fault != nil:
	case fact.IsConstant():
		f.fault = sheet.Refusef("the mapping (%s) has %s, expected a %s", note.Mapping, syntax.Quote(fact.Constant),
			what)
	case len(texts) == 0:
		f.fault = sheet.Refusef("the preamble lacks the key %s, from which the mapping (%s) takes the %s", key,
			note.Mapping, what)
	default:
		f.fault = sheet.Refusef("the preamble gives %s for the key %s, where the mapping (%s) expects one %s",
			syntax.QuoteAll(texts), key, note.Mapping, what)
	}
}

// checkAgainst refuses a later batch whose comments give a key another value, as those of a file that is joined on do.
func (f *facts) checkAgainst(s *sheet.Sheet) error {
	if !s.HasEarlier || len(s.Comments) == 0 {
		return nil
	}
	lines := preamble.Of(s.Separator, s.Comments)
	for fact, known := range f.texts {
		for _, text := range lines.Find(fact) {
			if !slices.Contains(known, text) {
				return sheet.Refusef("the comments from line %d on give %s for the key %s, but the preamble gave %s; "+
					"put each table in a file of its own", s.Comments[0].Line, syntax.Quote(text),
					syntax.Quote(fact.Key+fact.Below+fact.After), syntax.QuoteAll(known))
			}
		}
	}
	return nil
}

// missingIn returns the cells that are declared missing in a column.
func (t *table) missingIn(c Column) lex.Missing {
	return lex.NewMissing(slices.Concat(t.facts.missing, c.Missing))
}

// Found says, for a note, what the mapping has taken from the preamble besides zones and units.
func (p *Plan) Found() (found []string) {
	if m := p.mapping; m.Place != nil && !m.Place.IsConstant() {
		found = append(found, "the place "+syntax.Quote(p.facts.place))
	}
	if m := p.mapping; m.Longitude != nil && !m.Longitude.IsConstant() {
		found = append(found, fmt.Sprint("the position ", p.facts.position))
	}
	var given []string
	for _, fact := range p.mapping.Missing {
		if fact.IsConstant() {
			given = append(given, fact.Constant)
		}
	}
	if stated := slices.DeleteFunc(slices.Clone(p.facts.missing),
		func(cell string) bool { return slices.Contains(given, cell) }); len(stated) > 0 {
		found = append(found, "the missing value "+syntax.QuoteAll(stated))
	}
	return found
}
