package influx

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/stats"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/guess"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// The tags and the fields that have a meaning of their own.
const (
	tagPlace  = "place"
	tagUnit   = "unit"
	tagRepeat = "repeat"
)

var positionFields = []string{"lat", "lon", "alt"}

// rows are those of an observation, with each value of a feature spelt once.
type rows struct {
	*Writer
	observation *obsjson.Observation
	notes       *note.Collector

	isTimed      bool
	times        spelt[int64]
	places       spelt[place]
	properties   spelt[property]
	measurements spelt[string]
	features     []spelt[tag]
	tags         []tag // a buffer
}

type spelt[T any] struct {
	bridge.Column
	spellings []T
}

func (s *spelt[T]) at(row int) T { return s.spellings[s.Keys[row]] }

func spell[T any](r *rows, feature string, convert func(obsjson.ESValue, note.Placed) T) spelt[T] {
	s := spelt[T]{Column: bridge.ColumnOf(r.observation, feature, r.notes)}
	for _, v := range s.Values {
		s.spellings = append(s.spellings, convert(v, r.notes.At(note.AtMember(feature))))
	}
	return s
}

type tag struct{ key, text string }

type place struct {
	name string
	position
}

type position struct {
	axes    int
	numbers [3]float64 // as in positionFields
}

type property struct{ field, unit string }

func (w *Writer) newRows(o *obsjson.Observation) (*rows, error) {
	r := &rows{Writer: w, observation: o, notes: bridge.NewNotes()}
	r.tellOfMetadata()
	if r.isTimed = slices.Contains(o.Features(), obsjson.KeyDatation); !r.isTimed && o.Len() > 0 {
		r.notes.Warnf("the rows have no time, so InfluxDB will give them the time at which it gets them")
	}
	r.times = spell(r, obsjson.KeyDatation, timeOf)
	if key := slices.Index(r.times.spellings, noTime); key >= 0 && r.isTimed {
		return nil, bridge.Unwritable(slices.Index(r.times.Keys, key), "found the datation %s, expected a time from "+
			"1678 to 2261, as InfluxDB has no other", bridge.Brief(r.times.Values[key]))
	}
	r.places, r.properties = spell(r, obsjson.KeyLocation, placeOf), spell(r, obsjson.KeyProperty, propertyOf)
	r.measurements = spell(r, guess.PointMeasurement, func(v obsjson.ESValue, say note.Placed) string {
		name := fit(cmp.Or(textOf(v, say), w.measurement), say)
		if isRemark([]byte(name)) || strings.HasPrefix(name, syntax.ByteOrderMark) {
			say.Warnf("the measurement %s would not be read as one, so it gets a %q before it", syntax.Quote(name), "m")
			return "m" + name
		}
		return name
	})
	taken := map[string]bool{tagPlace: true, tagUnit: true, tagRepeat: true}
	for _, name := range bridge.VariableFeatures(o) {
		if name != guess.PointMeasurement {
			key := freeKey(name, func(key string) bool { return taken[key] }, r.notes.At(note.AtMember(name)))
			taken[key], r.features = true,
				append(r.features, spell(r, name, func(v obsjson.ESValue, say note.Placed) tag {
					return tag{key, fit(textOf(v, say), say)}
				}))
		}
	}
	r.surveyKinds()
	return r, nil
}

func (r *rows) tellOfMetadata() {
	var lost []string
	o := r.observation
	for _, key := range bridge.MetadataKeys(o) {
		switch say := r.notes.At(note.AtMember(key)); {
		case key == "name" && o.Name == r.measurement && !slices.Contains(o.Features(), guess.PointMeasurement):
		case key == "parameter" && stats.AreOnlyRecorded(o.Parameters()):
			say.Notef("the member %q is not written, as line protocol has no place for it", key)
		default:
			lost = append(lost, key)
		}
	}
	if lost != nil {
		r.notes.At(note.AtMember(lost[0])).Warnf("line protocol has no place for %s", syntax.QuoteAll(lost))
	}
}

const noTime = int64(math.MinInt64)

func timeOf(v obsjson.ESValue, say note.Placed) int64 {
	texts := v.InstantTexts()
	if texts == nil {
		return noTime
	}
	at, _ := instant.Parse(texts[0])
	switch {
	case at.Time().Year() < 1678 || at.Time().Year() > 2261:
		return noTime
	case len(texts) > 1 || v.Name() != "" || at.Form&instant.Leap != 0:
		say.Warnf("a point has one plain moment, so %s is written as %s", bridge.Brief(v),
			at.Time().Format(time.RFC3339Nano))
	case at.LacksZone():
		say.Notef("dates and times without a zone are written as if they were in UTC")
	case at.Offset != 0:
		say.Notef("the times are written in UTC, without their offsets")
	}
	return at.Time().UnixNano()
}

func placeOf(v obsjson.ESValue, say note.Placed) place {
	p := place{name: fit(v.Name(), say)}
	point, hasPoint := v.Point()
	altitude, hasAltitude := v.Altitude()
	_, isPolygon := v.Polygon()
	switch {
	case isPolygon:
		say.Warnf("the polygon of %s is not written, as line protocol has none", bridge.Brief(v))
	case hasPoint:
		p.position = position{2 + tally.If(hasAltitude), [3]float64{point.Lat(), point.Lon(), altitude}}
		if !syntax.OnEarth(point) {
			say.Warnf("the location %s is not in degrees, but is written as lat and lon; reproject it", bridge.Brief(v))
		}
	}
	return p
}

func propertyOf(v obsjson.ESValue, say note.Placed) property {
	p, isTyped := v.Property()
	if isTyped && v != obsjson.Prop(p.Type, p.Unit) {
		say.Warnf("only the type and the unit of %s are written", bridge.Brief(v))
	}
	isOfPosition := func(key string) bool { return slices.Contains(positionFields, key) }
	return property{freeKey(cmp.Or(p.Type, v.Name(), guess.PointValue), isOfPosition, say), fit(p.Unit, say)}
}

// textOf returns "" for a value that has no tag.
func textOf(v obsjson.ESValue, say note.Placed) string {
	text, isText := v.Text()
	switch {
	case v.IsNull():
		return ""
	case !isText || v.Name() != "":
		say.Notef("a tag is a text, so %s is written as one", bridge.Brief(v))
		return v.String()
	case text == "":
		say.Warnf("an empty text is written as no tag, since a tag cannot be empty")
	}
	return text
}

// freeKey returns a name that InfluxDB takes, and that is not in use.
func freeKey(name string, isTaken func(string) bool, say note.Placed) string {
	key := fit(name, say)
	fitted := key
	// InfluxDB 2 keeps these for itself.
	for key == "" || key == "time" || key == "_field" || key == "_measurement" || isTaken(key) {
		key += "_"
	}
	if key != fitted {
		say.Warnf("the name %s has another use in line protocol, so it is written as %s", syntax.Quote(name),
			syntax.Quote(key))
	}
	return key
}

// fit spells as in a URL what has no escape outside a field's text: a control character, and a backslash that would be
// taken for an escape.
func fit(text string, say note.Placed) string {
	var fitted []byte
	for i := range len(text) {
		c := text[i]
		if c < ' ' || c == 0x7f || c == '\\' && (i+1 == len(text) || strings.IndexByte(`, ="`, text[i+1]) >= 0) {
			fitted = fmt.Appendf(fitted, "%%%02X", c)
		} else {
			fitted = append(fitted, c)
		}
	}
	if len(fitted) > len(text) {
		say.Warnf("line protocol cannot spell %s in a name or a tag, so it is written as %s", syntax.Quote(text),
			syntax.Quote(string(fitted)))
	}
	return string(fitted)
}

// groups returns the rows of each line, but for repeats.
func (r *rows) groups() [][]uint32 {
	count := r.observation.Len()
	cells := keyset.Cells{OfRow: make([]uint32, count), Count: min(count, 1)}
	units, unitKeys := map[string]uint32{}, make([]uint32, count)
	for _, p := range r.properties.spellings {
		units[p.unit] = cmp.Or(units[p.unit], uint32(len(units))+1)
	}
	for row := range unitKeys {
		unitKeys[row] = units[r.properties.at(row).unit]
	}
	cells.Split(unitKeys, len(units)+1)
	r.times.Divide(&cells)
	r.places.Divide(&cells)
	r.measurements.Divide(&cells)
	for i := range r.features {
		r.features[i].Divide(&cells)
	}
	return keyset.GroupRows(cells.OfRow, cells.Count)
}

// tagsOf returns a slice that lasts until the next call.
func (r *rows) tagsOf(row int) []tag {
	r.tags = append(r.tags[:0], tag{tagPlace, r.places.at(row).name}, tag{tagUnit, r.properties.at(row).unit})
	for i := range r.features {
		r.tags = append(r.tags, r.features[i].at(row))
	}
	return sorted(slices.DeleteFunc(r.tags, func(t tag) bool { return t.text == "" }))
}

func sorted(tags []tag) []tag {
	slices.SortFunc(tags, func(a, b tag) int { return strings.Compare(a.key, b.key) })
	return tags
}
