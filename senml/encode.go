package senml

import (
	"encoding/base64"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/stats"
	"github.com/obsjson/obsjson/internal/syntax"
)

// EncodeOptions say how to write. The zero value, like nil, is JSON.
type EncodeOptions struct {
	CBOR bool
	// Limits bound the number of records, by MaxResults.
	Limits obsjson.Limits
	// Notes, if set, has the notes appended to it as data, with their levels and places.
	Notes *[]obsjson.Note
}

// Encode writes a pack with a record for each result, in the order of the rows. A point becomes a latitude and a
// longitude of the same device and time. Null results are left out, an interval is written as its start, and a name
// keeps only the characters that SenML allows. The notes say where that was so, and what else has no place in a pack.
//
// A time before 4 July 1978 is an error, since SenML would count it from now. So is an observation with no result.
func Encode(o *obsjson.Observation, options *EncodeOptions) (pack []byte, notes []string, err error) {
	settings := optional.OrZero(options)
	e := encoder{limits: bridge.Resolve(settings.Limits), pack: packWriter{isCBOR: settings.CBOR},
		notes: bridge.NewNotes()}
	if pack, err = e.encode(o); err != nil {
		return nil, nil, err
	}
	return pack, bridge.Texts(e.notes, nil, settings.Notes), nil
}

type encoder struct {
	limits syntax.Limits
	notes  *note.Collector
	pack   packWriter

	times, locations, properties, devices bridge.Column
	others                                []bridge.Column
	labels                                []string // of the others
	rows                                  []int    // those that have a result

	// What each value of those columns is in a pack.
	seconds []seconds
	series  []writtenSeries
	siteOf  []int // a position among the sites
	sites   []orb.Point

	origins  []string // the base names
	originOf []int    // for each row, a position among them
	baseTime int64    // 0 if there is none
}

// writtenSeries is the fields that a property gives.
type writtenSeries struct {
	obsjson.Property
	name     string
	axis     axis
	isByUnit bool
}

func (e *encoder) encode(o *obsjson.Observation) ([]byte, error) {
	for _, key := range bridge.MetadataKeys(o) {
		say := e.notes.At(note.AtMember(key)).Warnf
		if key == "parameter" && stats.AreOnlyRecorded(o.Parameters()) {
			say = e.notes.At(note.AtMember(key)).Notef
		}
		say("the member %s is not written, as SenML has no place for it", syntax.Quote(key))
	}
	results := o.Results()
	for row, result := range results {
		if result.IsNull() {
			e.notes.At(note.Place{Row: row + 1}).Warnf(
				"the null result of row %d is left out, as a record needs a value", row+1)
		} else {
			e.rows = append(e.rows, row)
		}
	}
	if e.rows == nil {
		return nil, &obsjson.Error{Err: obsjson.ErrInvalid, Offset: -1,
			Message: "found no result, and a SenML pack cannot be empty"}
	}
	e.takeColumns(o)
	if err := e.planTimes(); err != nil {
		return nil, err
	}
	e.planSites()
	e.planOrigins()
	e.planSeries()
	return e.write(results)
}

func (e *encoder) takeColumns(o *obsjson.Observation) {
	column := func(feature string) bridge.Column { return bridge.ColumnOf(o, feature, e.notes) }
	e.times, e.locations = column(obsjson.KeyDatation), column(obsjson.KeyLocation)
	e.properties, e.devices = column(obsjson.KeyProperty), column(keyDevice)
	taken := map[string]bool{}
	for _, name := range o.Features() {
		taken[name] = true
	}
	for _, name := range bridge.VariableFeatures(o) {
		if name != keyDevice {
			e.others, e.labels = append(e.others, column(name)), append(e.labels, extensionLabel(name, taken))
		}
	}
	if e.labels != nil {
		e.notes.Notef("variable features are written as the fields %s, which other readers pass over",
			syntax.QuoteAll(e.labels))
	}
}

// planTimes takes the earliest time as the base, unless some row has none: a base time cannot be taken back.
func (e *encoder) planTimes() error {
	e.seconds, e.baseTime = make([]seconds, len(e.times.Values)), math.MaxInt64
	isPlanned := make([]bool, len(e.seconds))
	for _, row := range e.rows {
		key := e.times.Keys[row]
		if isPlanned[key] {
			continue
		}
		isPlanned[key] = true
		v := e.times.Values[key]
		start, _, hasTime := v.Span()
		if v.Name() != "" {
			e.notes.At(note.AtMember(obsjson.KeyDatation)).Warnf(
				"the name of the time %s is not written", bridge.Brief(v))
		}
		if !hasTime {
			e.baseTime = 0
			continue
		}
		at := secondsOf(start)
		switch texts := v.InstantTexts(); {
		case at.whole < firstAbsolute:
			return bridge.Unwritable(row, "the time %s is before 1978-07-04T21:24:16Z, and SenML would count it from "+
				"now; leave out the earlier rows, or use another format", bridge.Brief(v))
		case len(texts) > 1:
			e.notes.At(note.AtMember(obsjson.KeyDatation)).Warnf(
				"the interval %s is written as its start", bridge.Brief(v))
		case v.Named("") != obsjson.Time(start.UTC()):
			e.notes.At(note.AtMember(obsjson.KeyDatation)).Notef(
				"the time %s is written as the same moment in UTC", bridge.Brief(v))
		}
		e.seconds[key], e.baseTime = at, min(e.baseTime, at.whole)
	}
	return nil
}

func (e *encoder) planSeries() {
	var types []string
	for _, v := range e.properties.Values {
		p, hasContent := v.Property()
		plain := obsjson.Property{Type: p.Type, Unit: p.Unit, UpdateInterval: p.UpdateInterval}
		if p.Sampling == sumSampling {
			plain.Sampling = sumSampling
		}
		switch {
		case !hasContent && v.Name() == "":
			plain.Type = "result"
			e.notes.Notef("results without a property are named %q", plain.Type)
		case !hasContent:
			plain.Type = v.Name()
		case plain.ESValue() != v:
			e.notes.At(note.AtMember(obsjson.KeyProperty)).Warnf(
				"only the type, the unit and the update interval of the property %s are written",
				syntax.Quote(p.Type))
		}
		if unit := registered(plain.Unit); unit != plain.Unit {
			e.notes.At(note.AtMember(obsjson.KeyProperty)).Notef("the unit %s is written as %s, as SenML's registry "+
				"spells it",
				syntax.Quote(plain.Unit), syntax.Quote(unit))
			plain.Unit = unit
		}
		e.series, types = append(e.series, writtenSeries{Property: plain}), append(types, plain.Type)
	}
	for i, name := range e.allowedNames(types, slices.Contains(e.origins, "")) {
		s := &e.series[i]
		s.name = name
		s.axis, _, s.isByUnit = axisOf(name, s.Unit)
	}
}

// planSites finds the points that can be written.
func (e *encoder) planSites() {
	e.sites = []orb.Point{{}} // the first stands for none
	known := map[orb.Point]int{}
	for _, v := range e.locations.Values {
		point, isPoint := v.Point()
		_, hasAltitude := v.Altitude()
		switch {
		case v.IsNull() || v == obsjson.Label(obsjson.KindLocation, v.Name()):
		case !isPoint || math.Abs(point.Lat()) > mostDegrees[latitude] ||
			math.Abs(point.Lon()) > mostDegrees[longitude]:
			e.notes.At(note.AtMember(obsjson.KeyLocation)).Warnf(
				"the location %s is not written, as it is no point in degrees", bridge.Brief(v))
		case known[point] == 0:
			known[point], e.sites = len(e.sites), append(e.sites, point)
		}
		if hasAltitude {
			e.notes.At(note.AtMember(obsjson.KeyLocation)).Warnf(
				"the altitude of %s is not written", bridge.Brief(v))
		}
		if e.siteOf = append(e.siteOf, 0); isPoint {
			e.siteOf[len(e.siteOf)-1] = known[point]
		}
	}
}

// timeOf returns the zero value for a row that has no time.
func (e *encoder) timeOf(row int) seconds { return e.seconds[e.times.Keys[row]] }

func (e *encoder) write(results []obsjson.ESValue) ([]byte, error) {
	type visit struct {
		origin int
		time   seconds
	}
	// A position is written once for a device and time, and not at all where the results have one of their own.
	isLocated := map[visit]bool{}
	for _, row := range e.rows {
		if s := &e.series[e.properties.Keys[row]]; s.axis != noAxis {
			at := visit{e.originOf[row], e.timeOf(row)}
			isLocated[at] = isLocated[at] || s.isByUnit
			e.notes.At(note.AtMember(obsjson.KeyProperty)).Warnf(
				"the property %s may be read back as a coordinate of the location", syntax.Quote(s.Type))
		}
	}
	joined, isJoined, isSecondary := joinedNames{}, map[[2]int]bool{}, false
	for _, row := range e.rows {
		if pair := [2]int{e.originOf[row], e.properties.Keys[row]}; !isJoined[pair] {
			s, origin := &e.series[pair[1]], e.origins[pair[0]]
			isJoined[pair], isSecondary = true, isSecondary || isAmong(s.Unit, secondaryUnits)
			if s.name == origin { // it is then left out
				joined.add(origin, "", e.notes)
			} else {
				joined.add(origin, s.name, e.notes)
			}
		}
	}
	if isSecondary {
		e.pack.add(version, obsjson.Int(secondaryVersion))
	}
	origin := ""
	for i, row := range e.rows {
		if next := e.origins[e.originOf[row]]; next != origin {
			e.pack.add(baseName, obsjson.Text(next))
			origin = next
		}
		if i == 0 && e.baseTime != 0 {
			e.pack.addNumber(baseTime, seconds{whole: e.baseTime}.number())
		}
		at, site := visit{e.originOf[row], e.timeOf(row)}, e.siteOf[e.locations.Keys[row]]
		if site != 0 && !isLocated[at] {
			isLocated[at] = true
			e.writeCoordinate(latitude, e.sites[site].Lat(), row)
			e.writeCoordinate(longitude, e.sites[site].Lon(), row)
		}
		if e.writeResult(results[row], origin, row); e.pack.err != nil {
			return nil, bridge.Unwritable(row, "%v", e.pack.err)
		}
		if e.pack.count > e.limits.MaxResults {
			return nil, (*obsjson.Error)(e.limits.TooManyResults(-1))
		}
	}
	return e.pack.whole(), nil
}

func (e *encoder) writeCoordinate(a axis, degrees float64, row int) {
	e.pack.add(name, obsjson.Text(axisUnits[a]))
	e.pack.add(unit, obsjson.Text(axisUnits[a]))
	e.writeTime(row)
	e.pack.add(numberValue, obsjson.Float(degrees))
	e.pack.endRecord()
}

func (e *encoder) writeTime(row int) {
	if at := e.timeOf(row); at != (seconds{}) && at != (seconds{whole: e.baseTime}) {
		e.pack.addNumber(timeOffset, at.plus(seconds{whole: -e.baseTime}).number())
	}
}

func (e *encoder) writeResult(result obsjson.ESValue, origin string, row int) {
	s := &e.series[e.properties.Keys[row]]
	if s.name != origin {
		e.pack.add(name, obsjson.Text(s.name))
	}
	if s.Unit != "" {
		e.pack.add(unit, obsjson.Text(s.Unit))
	}
	if e.writeTime(row); s.UpdateInterval != nil {
		e.pack.add(updateTime, obsjson.Float(*s.UpdateInterval))
	}
	e.writeValue(result, s.Sampling == sumSampling)
	for i := range e.others {
		v := e.others[i].At(row)
		if v.Kind() != obsjson.KindNamed || v.Name() != "" {
			e.notes.Warnf("only the content of %s is written in the field %s", bridge.Brief(v),
				syntax.Quote(e.labels[i]))
		}
		if !v.IsNull() {
			e.pack.addExtension(e.labels[i], v)
		}
	}
	e.pack.endRecord()
}

func (e *encoder) writeValue(result obsjson.ESValue, isSum bool) {
	_, isNumber := result.Float()
	_, isText := result.Text()
	_, isBool := result.Bool()
	octets, isData := dataOf(result)
	if isSum && !isNumber {
		e.notes.Warnf("the sum %s is no number, and is written as a value", bridge.Brief(result))
	}
	switch {
	case isData:
		e.pack.addData(octets)
	case result.Name() != "" || !isNumber && !isText && !isBool:
		e.notes.Warnf("the result %s is written as a string of its JSON", bridge.Brief(result))
		e.pack.add(textValue, obsjson.Text(result.String()))
	case isNumber && isSum:
		e.pack.add(sum, result)
	case isNumber:
		e.pack.add(numberValue, result)
	case isText:
		e.pack.add(textValue, result)
	default:
		e.pack.add(booleanValue, result)
	}
}

func dataOf(v obsjson.ESValue) (octets []byte, isData bool) {
	var text string
	if typeName, _ := v.ExternType(); typeName != dataType || v.Decode(&text) != nil {
		return nil, false
	}
	octets, err := base64.RawURLEncoding.DecodeString(text)
	return octets, err == nil && obsjson.Extern(dataType, base64.RawURLEncoding.EncodeToString(octets)) == v
}
