package guess

import (
	"bytes"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file has what only nested data needs: names for inherited members, units beside their values, and pages.

// outerNames returns the names by which an inherited column may go, the shortest first. "/data/station/name" gives
// "station.name", as "name" alone says too little, and then "data.station.name".
func outerNames(header string) []string {
	keys := strings.Split(strings.TrimPrefix(header, "/properties"), "/")[1:]
	if len(keys) == 0 {
		keys = []string{"properties"}
	}
	for i, token := range keys {
		if keys[i] = mapping.Key(token); token == mapping.Every {
			keys[i] = keyName
		}
	}
	from := len(keys) - 1
	if at := slices.IndexFunc(keys, func(key string) bool {
		return heading.UnitHeaderWords.HasAny(lex.Words(key))
	}); at >= 0 {
		from = at
	}
	if last := len(keys) - 1; last > 0 && strings.HasSuffix(header, "/"+mapping.Every) &&
		heading.PlaceWords.Has(lex.Plain(keys[last-1])) {
		keys, from = keys[:last], last-1 // the keys of "stations" are those
	}
	if from > 0 && heading.IsAboutItsObject(keys[from]) && !strings.HasSuffix(header, mapping.Every+"/"+keys[from]) {
		from--
	}
	whole := strings.Join(keys, ".")
	return []string{strings.Join(keys[from:], "."), whole, "outer." + whole}
}

const keyName = "key"

// nameTypedColumns returns the name of each column. A row's own members keep theirs, and then the nearer comes first.
func nameTypedColumns(s *sheet.Sheet) []string {
	names, taken := make([]string, len(s.Columns)), map[string]bool{}
	isInherited := func(c *sheet.Column) bool {
		return c.IsOuter && strings.HasPrefix(c.Header, "/") || c.Header == mapping.Every
	}
	for i, c := range s.Columns {
		if !isInherited(c) {
			names[i], taken[c.Header] = c.Header, true
		}
	}
	for i, c := range slices.Backward(s.Columns) {
		if isInherited(c) {
			choices := outerNames("/" + strings.TrimPrefix(c.Header, "/"))
			names[i] = choices[max(0, slices.IndexFunc(choices, func(name string) bool { return !taken[name] }))]
			taken[names[i]] = true
		}
	}
	return names
}

func (c *column) isKey() bool {
	return c.table.sheet.IsTyped && (c.Header == mapping.Every || c.IsOuter &&
		strings.HasSuffix(c.Header, "/"+mapping.Every))
}

// nearness is greatest for a row's own member, and less for each object between it and the row.
func (c *column) nearness() int {
	const deepest = 100
	if !c.IsOuter {
		return deepest
	}
	return min(strings.Count(c.Header, "/"), deepest-1)
}

// WantsOfEnvelope returns a test for the members of an envelope that could have a role.
func (o *Options) WantsOfEnvelope() func(header string) bool {
	named := o.NamedColumns()
	return func(header string) bool {
		if !strings.HasPrefix(header, "/") {
			return slices.Contains(named, lex.Plain(header)) || heading.UnitHeaderWords.HasAny(lex.Words(header))
		}
		names := outerNames(header)
		h := heading.Unmarked(names[0])
		subject, _ := h.Subject()
		return h.Role != "" || h.NamesTime() || h.PositionRole() != "" || h.PlaceRank() > 0 || h.ZoneRank() > 0 ||
			heading.UnitHeaderWords.HasAny(h.Words) || heading.PropertyWords.Has(subject) ||
			heading.SeriesWords.Has(subject) ||
			names[0] == "name" || slices.Contains(named, lex.Plain(names[0])) ||
			slices.Contains(named, lex.Plain(names[1]))
	}
}

// unitStem returns the words of a header that say what it has the unit of: "level" for "level_unit" and for
// "level.unitCode". After a word for units, as in "hourly_units.temp", they are the end of that column's header.
func unitStem(name string) (stem string, isEnd, ok bool) {
	keys := strings.Split(name, ".")
	for i, key := range keys {
		words := lex.Words(key)
		at := slices.IndexFunc(words, heading.UnitHeaderWords.Has)
		switch {
		case at < 0:
		case i < len(keys)-1 && !heading.IsAboutItsObject(keys[i+1]):
			return lex.Plain(strings.Join(keys[i+1:], "")), true, true
		default:
			return lex.Plain(strings.Join(append(keys[:i:i], words[:at]...), "")), false, true
		}
	}
	return "", false, false
}

// pairUnits finds for each column of values the one that has its unit. Such a value is named without its ".value".
func (t *survey) pairUnits() {
	stems, ends := map[string]*column{}, map[string]*column{}
	for _, c := range t.columns {
		if stem, isEnd, ok := unitStem(c.source); ok && stem != "" && !c.Has(sheet.Number) && !c.Has(sheet.Container) {
			if found := map[bool]map[string]*column{false: stems, true: ends}[isEnd]; found[stem] == nil ||
				c.holdsUnits() && !found[stem].holdsUnits() ||
				isEnd && strings.HasPrefix(c.Header, t.layout.Path()) {
				found[stem] = c
			}
			// An envelope may describe each property under its name, as "parameters.T2M.units" does.
			if keys := strings.Split(c.source, "."); c.IsOuter && !isEnd && len(keys) > 1 &&
				ends[lex.Plain(keys[len(keys)-2])] == nil {
				ends[lex.Plain(keys[len(keys)-2])] = c
			}
		}
	}
	for _, c := range t.columns {
		name := c.source
		if bare := strings.TrimRight(strings.TrimSuffix(strings.TrimSuffix(name, "value"), "Value"),
			"._- "); stems[lex.Plain(bare)] != nil {
			name = bare
		}
		unit := stems[lex.Plain(name)]
		if unit == nil && !c.IsOuter {
			unit = ends[lex.Plain(name[strings.LastIndexByte(name, '.')+1:])]
		}
		if _, _, isUnit := unitStem(c.source); unit != nil && !isUnit && c.h.Mark == "" {
			if c.unitFrom, unit.isUnitOfSome = unit, true; name != c.source {
				c.h = heading.Unmarked(name)
				c.h.Name = c.source
			}
		}
	}
}

// hasUnitOfAnother reports whether the column has the unit of one other than the value.
func (c *column) hasUnitOfAnother() bool {
	if value := c.table.one(mapping.Value); !c.table.sheet.IsTyped || value != nil && value.unitFrom == c {
		return false
	}
	_, isEnd, _ := unitStem(c.source)
	return isEnd || c.isUnitOfSome
}

func (c *column) holdsUnits() bool {
	return c.mostly(func(cell []byte) bool { return lex.IsUnit(string(cell)) })
}

// takeUnits keeps from being features the columns that give the units of a wide table's measurements.
func (a *attempt) takeUnits() {
	for _, c := range a.having(mapping.Measurement) {
		if unit := c.unitFrom; unit != nil && unit.role == mapping.Feature && !unit.isNamed && c.h.Unit == "" {
			unit.role = mapping.Ignore
		}
	}
}

// isLeftToEnvelope is true of what one document says of itself, which is no feature of each row.
func (a *attempt) isLeftToEnvelope(c *column) bool {
	return c.IsEnvelope && a.layout.IsLone && c.role == mapping.Feature && !c.isNamed
}

// remarkOnLists warns of a feature that could have been the rows.
func (a *attempt) remarkOnLists() {
	const fewNumbers = 4 // as a position has
	lists := tally.Best(a.having(mapping.Feature), func(c *column) int {
		return tally.If(!c.isNamed && !a.isLeftToEnvelope(c) && c.h.Mark == "" && !c.IsGeometry &&
			c.Has(sheet.Container) && slices.ContainsFunc(c.sample(), func(cell []byte) bool {
			return bytes.HasPrefix(cell, []byte("[{")) && bytes.ContainsAny(cell, "0123456789") ||
				len(cell) > 2 && cell[0] == '[' && lex.IsDigit(cell[len(cell)-2]) &&
					(bytes.Count(cell, []byte{','}) >= fewNumbers ||
						heading.ValueWords.Has(strings.TrimSuffix(c.h.LastWord(0), "s")))
		}))
	})
	if lists != nil && a.layout.Records == nil {
		a.notes.Warnf("each list in %s is one value of a feature, and gives no results; if that is right, use %s",
			namesOf(lists), note.Features)
	} else if lists != nil {
		a.notes.Warnf("each list in %s is one value of a feature, and gives no results; to read it as rows, use %s; "+
			"if it is none, %s",
			namesOf(lists), note.Records, note.Features)
	}
}

// RemarkOnPages warns if the members around the rows say that there are more than these.
func RemarkOnPages(s *sheet.Sheet, notes *note.Collector) {
	said := ""
	for _, c := range s.Columns {
		if c.IsOuter && !c.IsEnvelope && s.Rows() > 0 && strings.HasSuffix(lex.Plain(c.Header), "nextlink") &&
			!c.IsEmpty() {
			said = c.Header
		}
	}
	if len(s.Envelopes) == 1 {
		if key := MorePages(syntax.Reparse(s.Envelopes[0]), s.Rows()); key != "" {
			said = "/" + key
		}
	}
	TellOfPages(said, notes)
}

// TellOfPages warns of a member that MorePages has found, unless that is "".
func TellOfPages(key string, notes *note.Collector) {
	if key != "" {
		notes.Warnf("the member %s says that more pages follow, so these rows are not all", syntax.Quote(key))
	}
}

// MorePages returns the key of an envelope's member that announces more than so many rows, or "".
func MorePages(envelope syntax.Node, rows int) string {
	for key, value := range envelope.Members() {
		words := lex.Words(key.Text())
		isNext := slices.Contains(words, "next") && !heading.Unmarked(key.Text()).NamesTime()
		isTotal := value.IsNumber() && lex.Vocabulary("total count found matched").HasAny(words)
		switch {
		case value.Kind() == syntax.Bool && value.Bool() &&
			(isNext || lex.Vocabulary("more exceeded truncated").HasAny(words)),
			value.Kind() == syntax.String && isNext && len(value.Bytes()) > 0 && !lex.IsDate(value.Bytes()),
			value.IsNumber() && slices.Contains(words, "pages") && value.Float() > 1,
			isTotal && value.Float() > float64(rows) && !slices.Contains(words, "pages"):
			return key.Text()
		case value.Kind() == syntax.Array && slices.Contains(words, "links"):
			for _, link := range value.Items() {
				if link.Get("rel").Is("next") {
					return key.Text()
				}
			}
		}
	}
	return ""
}

// isUnitOfRow is true of "unitOfMeasurement.symbol", and false of "level.unit" and "units.temp".
func isUnitOfRow(name string) bool {
	keys := strings.Split(name, ".")
	return len(keys) > 1 && heading.IsAboutItsObject(keys[len(keys)-1]) &&
		heading.Unmarked(keys[len(keys)-2]).NamesUnit()
}

// namesReadings reports whether the column tells apart the items of a list that share the time of their record.
func (c *column) namesReadings() bool {
	time := c.table.one(mapping.Time)
	return time != nil && time.IsOuter && !time.isKey() && !c.IsOuter &&
		(heading.IsAboutItsObject(c.source) || c.h.LastWord(0) == "type")
}

// hasNearerDates reports whether the rows have a time of their own, or from a nearer object than this column's.
func (c *column) hasNearerDates() bool {
	return slices.ContainsFunc(c.table.columns, func(other *column) bool {
		return (other.nearness() > c.nearness() || other.isKey()) && !heading.EventWords.HasAny(other.h.Words) &&
			(other.role == mapping.Time || other.role == "" && other.isDateColumn()) && other.isMostlyFilled()
	})
}

// holdsEpochs is for typed counts since 1970 under a header that does not say so. Seconds could be any large number,
// unless another column has a time of about then.
func (c *column) holdsEpochs() bool {
	const secondsDigits, year = 10, 365 * 24 * 3600
	if !c.table.sheet.IsTyped || !c.mostly(lex.IsRecentEpoch) {
		return false
	}
	own, _ := lex.EpochTime(c.firstFilled(), 0)
	return lex.WholeDigits(c.firstFilled()) > secondsDigits || heading.EventWords.HasAny(c.h.Words) ||
		slices.ContainsFunc(c.table.columns, func(other *column) bool {
			if !other.h.NamesTime() {
				return false
			}
			cell := other.firstFilled()
			at, ok := lex.YearFirst.Parser()(cell)
			if lex.IsRecentEpoch(cell) {
				at, ok = lex.EpochTime(cell, lex.WholeDigits(cell)-secondsDigits)
			}
			return ok && max(at.Sec-own.Sec, own.Sec-at.Sec) < year
		})
}
