package influx

import (
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
	"github.com/obsjson/obsjson/internal/table/guess"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// survey finds the tags and the fields of an input.
type survey struct {
	options *table.Options
	pinned  *mapping.Mapping
	named   []string // the columns that the options name, as lex.Plain has them

	line            int // of the first point
	points, untimed int
	bytes           int64
	unnamed         int    // the points in which no field names a property
	time            []byte // the first
	tags, fields    keys
	// lone has the measurements of points whose only result is "value".
	lone         keys
	bare         keys                     // the measurements of points with no result
	measurements map[string]map[*key]bool // with those of their keys that have an axis
	mixed        map[string]bool          // the measurements that have other results than "value"
	databases    []string
}

// keys are in the order in which they first come.
type keys struct {
	all    []*key
	byName map[string]*key
}

type key struct {
	name  string
	first pair
	count int
	axis  mapping.Role
	// mayBeContext means that its name or the options may give the field another role than that of a result.
	mayBeContext bool
	// standsAlone means that some point has no other field than such.
	standsAlone bool
}

func newSurvey(o *table.Options, pinned *mapping.Mapping) *survey {
	given := o.Options
	given.Ignore, given.Value = nil, ""
	return &survey{options: o, pinned: pinned, named: given.NamedColumns(), mixed: map[string]bool{},
		measurements: map[string]map[*key]bool{}}
}

func (k *keys) add(name []byte, first pair) (_ *key, isNew bool) {
	known := k.byName[string(name)]
	if isNew = known == nil; isNew {
		if known = (&key{name: string(name), first: pair{nil, slices.Clone(first.text), first.kind}}); k.byName == nil {
			k.byName = map[string]*key{}
		}
		k.byName[known.name], k.all = known, append(k.all, known)
	}
	if known.count++; known.first.kind == sheet.Number && first.kind != sheet.Number { // then it is not only numbers
		known.first = pair{nil, slices.Clone(first.text), first.kind}
	}
	return known, isNew
}

func (s *survey) add(p *point) error {
	s.bytes += int64(len(p.arena))
	if s.points++; s.line == 0 {
		s.line = p.line
	}
	if s.untimed += tally.If(len(p.time) == 0); len(s.time) == 0 {
		s.time = slices.Clone(p.time)
	}
	for _, tag := range p.tags {
		s.note(p, &s.tags, tag)
	}
	results, value := 0, -1
	for i, field := range p.fields {
		if string(field.key) == guess.PointValue {
			value = i
		} else if !s.note(p, &s.fields, field).mayBeContext {
			results++
		}
	}
	if results > 0 && !s.mixed[string(p.measurement)] {
		s.mixed[string(p.measurement)] = true
	}
	switch {
	case value >= 0 && results == 0:
		k, _ := s.lone.add(p.measurement, p.fields[value])
		k.standsAlone = true
		s.unnamed++
	case value >= 0:
		s.fields.add(p.fields[value].key, p.fields[value])
	case results == 0:
		for _, field := range p.fields {
			s.fields.byName[string(field.key)].standsAlone = true
		}
		s.bare.add(p.measurement, pair{kind: sheet.Null})
		s.unnamed++
	}
	if len(s.tags.all)+len(s.fields.all)+len(s.lone.all)+len(s.bare.all) > sheet.MostColumns(s.options.Limits) {
		return s.options.Limits.TooManyFeatures(-1)
	}
	return nil
}

// note counts a tag or a field.
func (s *survey) note(p *point, among *keys, own pair) *key {
	k, isNew := among.add(own.key, own)
	if isNew && s.pinned != nil {
		k.mayBeContext = slices.ContainsFunc(s.pinned.Columns, func(c mapping.Column) bool {
			return strings.TrimSuffix(c.Header, guess.FieldSuffix) == k.name && isContext(c.Role)
		})
	} else if isNew {
		if lex.IsNumber(own.text) {
			k.axis = guess.AxisOf(k.name)
		}
		isBesideValue := s.options.Value != "" && lex.Plain(s.options.Value) != lex.Plain(k.name)
		k.mayBeContext = k.axis != "" || isBesideValue || slices.Contains(s.named, lex.Plain(k.name))
	}
	if k.axis != "" && !s.measurements[string(p.measurement)][k] {
		if s.measurements[string(p.measurement)] == nil {
			s.measurements[string(p.measurement)] = map[*key]bool{}
		}
		s.measurements[string(p.measurement)][k] = true
	}
	return k
}

// remark looks for the databases of an export.
func (s *survey) remark(r sheet.Remark) {
	name, ok := strings.CutPrefix(r.Text, "# CONTEXT-DATABASE:")
	if name = strings.TrimSpace(name); ok && len(s.databases) < 10 && !slices.Contains(s.databases, name) {
		s.databases = append(s.databases, name)
	}
}

func (s *survey) notes() (notes note.Collector) {
	if len(s.databases) > 1 {
		notes.Warnf("the rows of the databases %s are not told apart; export one at a time",
			syntax.QuoteAll(s.databases))
	}
	if s.points > 0 && s.untimed == s.points && s.options.Time == nil && !s.options.AsStationList && s.pinned == nil {
		notes.Warnf("the points have no timestamps, so the rows have no time; to take a field for it, use %s",
			note.Time)
	}
	return notes
}

// batchBytes keeps a batch short where there are many fields, as its sheet has a cell for each in every row.
func (s *survey) batchBytes() int {
	const cells, fewestPoints = 1 << 20, 250
	_, usual := s.options.Sizes()
	points := max(fewestPoints, cells/max(1, len(s.fields.all)+len(s.lone.all)))
	return int(min(int64(usual), int64(points)*(1+s.bytes/int64(max(1, s.points)))))
}

// tracks returns the measurements that never have a result. Each is a property, whose results are null.
func (s *survey) tracks(isLong bool) (tracks []*key) {
	if s.axes() == nil && s.named == nil && s.pinned == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(s.bare.all), func(k *key) bool {
		return s.mixed[k.name] || s.lone.byName[k.name] != nil || isLong || s.options.AsStationList
	})
}

// isLong reports whether one field has all the results.
func (s *survey) isLong() bool {
	switch o := s.options; {
	case s.pinned != nil:
		return s.pinned.Has(mapping.Value)
	case o.Value != "" || o.Property != "":
		return true
	}
	return !s.options.Wide && s.unnamed == s.points && s.lone.all != nil && slices.ContainsFunc(s.tags.all,
		func(k *key) bool { return k.count == s.points && guess.NamesProperty(k.name) })
}

// axes returns the headers that only come with a longitude and a latitude. Alone, "lat" may be a latency.
func (s *survey) axes() (names []string) {
	isStray := map[*key]bool{}
	for _, own := range s.measurements {
		has := map[mapping.Role]bool{}
		for k := range own {
			has[k.axis] = true
		}
		for k := range own {
			isStray[k] = isStray[k] || !has[mapping.Longitude] || !has[mapping.Latitude]
		}
	}
	roles := map[mapping.Role]bool{mapping.Longitude: s.options.Lon != "", mapping.Latitude: s.options.Lat != ""}
	for k, strays := range isStray {
		if !strays || k.axis != mapping.Altitude && (s.options.Lon != "" || s.options.Lat != "") {
			names, roles[k.axis] = append(names, s.header(k.name, s.tags.byName[k.name] == k)), true
		}
	}
	if !roles[mapping.Longitude] || !roles[mapping.Latitude] {
		return nil
	}
	return names
}

// header leaves a tag its key where a field has the same.
func (s *survey) header(key string, isTag bool) string {
	if isReserved(key) || !isTag && s.tags.byName[key] != nil {
		return key + suffixOf(isTag)
	}
	return key
}

// sheet returns one row that has every column.
func (s *survey) sheet(isLong bool) (*sheet.Sheet, error) {
	b := sheet.NewBuilder(s.options.Limits, false)
	if s.points == 0 {
		return b.Sheet()
	}
	err := b.AddRow(s.line, -1)
	put := func(header string, isTag bool, cell pair) {
		if c := b.Column([]byte(header), -1); err == nil && !b.IsSet(c) {
			c.IsOuter, err = isTag, b.Put(c, b.Store(cell.kind, cell.text, 0))
		}
	}
	if len(s.time) > 0 {
		put(guess.PointTime, true, pair{text: s.time, kind: sheet.Number})
	}
	tracks := s.tracks(isLong)
	if isLong || s.unnamed < s.points || len(tracks) == 0 &&
		slices.ContainsFunc(s.bare.all, func(k *key) bool { return s.lone.byName[k.name] == nil }) {
		put(guess.PointMeasurement, true, pair{text: []byte("any"), kind: sheet.String})
	}
	for _, k := range s.tags.all {
		put(s.header(k.name, true), true, k.first)
	}
	for i, k := range slices.Concat(s.fields.all, s.lone.all) {
		name := k.name
		if i >= len(s.fields.all) && (isLong || s.mixed[name]) {
			name = guess.PointValue
		}
		put(s.header(name, false), false, k.first)
	}
	for _, k := range tracks {
		put(s.header(k.name, false), false, k.first)
	}
	if err != nil {
		return nil, err
	}
	return b.Sheet()
}

// sharesFields reports whether some point has only a position or the like, as in an export, where each field has a
// line of its own.
func (s *survey) sharesFields(r *reading) bool {
	return !r.mapping.Stations && slices.ContainsFunc(slices.Concat(s.fields.all, s.lone.all), func(k *key) bool {
		return k.standsAlone && isContext(r.roles[r.header(k.name, false)])
	})
}
