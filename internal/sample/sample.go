// Package sample generates awkward observations from a seed, for the tests of every package.
package sample

import (
	"encoding/json"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson"
)

// Source draws values and tables.
type Source struct{ *rand.Rand }

// New returns a source that always draws the same for the same seed.
func New(seed int) Source { return Source{rand.New(rand.NewPCG(uint64(seed), 19156))} }

// Pick returns one of the choices.
func Pick[T any](s Source, choices ...T) T { return choices[s.IntN(len(choices))] }

// words are texts that some format could take for something else.
var words = []string{
	"north", "Lyon", "", " ", " padded ", "datation", "datvalue", "location", "locvalue", "property", "prpvalue",
	"namvalue",
	"observation", "$mine", "prp", "unit", "2024-02-29", "2024-02-30", "2024-02-29T10:00:00Z", "01", "12", "1,5", "-3",
	"1e5", "NA", "NaN", "null",
	"true", "=SUM(A1)", "'=x", "'s-Hertogenbosch", "+1", "@me", "-", "a,b", "a;b", "a|b", "tab\there", "line\nbreak",
	"cr\r\nlf", `say "hi"`, `back\slash`,
	"é", "e\u0301", "µg/m³", "雨", "😀", "\u2028", "\x00", "\ufeff", "<b>&", "a/b~c", "time", "value", "lat", "Station",
	"year", "x:json", "x:sparse", "{", "[1]",
	"sep=;", "t [C]", "t (C)", "tag-id", "http://example.org/a", "urn:obsjson:id:1", "P1D", "FR", "phenomenonTime",
	"procedure", "quality", "comment",
	"observationId", "observationType", "CountObservation", "resultTime", "vocabulary", "member", "data", "infos",
}

// Word returns a text.
func (s Source) Word() string { return Pick(s, words...) }

// Number returns a finite number of any of the shapes that the encoders tell apart.
func (s Source) Number() obsjson.ESValue {
	switch s.IntN(8) {
	case 0:
		return obsjson.Int(int64(s.Uint64()) >> s.IntN(64))
	case 1:
		huge := new(big.Int).Lsh(big.NewInt(s.Int64()-math.MaxInt64/2), 70)
		return obsjson.ValueOf(huge)
	case 2:
		return obsjson.Float(s.NormFloat64() * math.Pow10(s.IntN(60)-30))
	case 3:
		return obsjson.Float(Pick(s, 0, math.Copysign(0, -1), 0.5, 1.234, 65504, 1e-7, 1<<53, 1e22, math.MaxFloat64,
			math.SmallestNonzeroFloat64))
	}
	return obsjson.Float(float64(s.IntN(20000)-5000) / 100)
}

func (s Source) time() time.Time {
	t := time.Unix(s.Int64N(4e9)-1e9, Pick[int64](s, 0, 0, 0, 5e8, 123456789))
	return t.In(Pick(s, time.UTC, time.UTC, time.FixedZone("", 7200), time.FixedZone("", -12600)))
}

func (s Source) named(v obsjson.ESValue) obsjson.ESValue {
	if s.IntN(4) == 0 {
		return v.Named(s.Word())
	}
	return v
}

// Datation returns an instant, an interval, a slot or a name.
func (s Source) Datation() obsjson.ESValue {
	start := s.time()
	switch s.IntN(8) {
	case 0:
		return obsjson.Label(obsjson.KindDatation, s.Word())
	case 1:
		return s.named(obsjson.Interval(start, start.Add(time.Duration(s.IntN(3))*time.Hour)))
	case 2:
		return s.named(obsjson.Slot(obsjson.Period{Start: start, End: start.Add(time.Hour)},
			obsjson.Period{Start: start.AddDate(0, 0, 1), End: start.AddDate(0, 0, 2)}))
	case 3:
		return s.named(obsjson.Instant(Pick(s, "2024-02-29", "2024-02-29T00:00:00", "2024-02-29T01:00:00+01:00",
			"2015-06-30T23:59:60Z", "0001-01-01T00:00:00Z")))
	}
	return s.named(obsjson.Time(start))
}

// Location returns a point, a polygon or a name.
func (s Source) Location() obsjson.ESValue {
	lon, lat := Pick(s, float64(s.IntN(360)-180), float64(s.IntN(36e8/10)-18e7)/1e6, 360*s.Float64()-180),
		float64(s.IntN(1600)-800)/10
	outer := orb.Ring{{lon, lat}, {lon, lat + 4}, {lon - 4, lat + 4}}
	switch s.IntN(8) {
	case 0:
		return obsjson.Label(obsjson.KindLocation, s.Word())
	case 1:
		return s.named(obsjson.PointZ(lon, lat, Pick(s, 0, 12, -3.25)))
	case 2:
		return s.named(obsjson.Polygon(orb.Polygon{outer}))
	case 3:
		return s.named(obsjson.Polygon(orb.Polygon{
			outer, {{lon - 1, lat + 2}, {lon - 1, lat + 3}, {lon - 2, lat + 3}},
		}))
	}
	return s.named(obsjson.Point(lon, lat))
}

// Property returns a plain or a rich property, or a name.
func (s Source) Property() obsjson.ESValue {
	p := obsjson.Property{
		Type: Pick(s, "PM25", "Temp", "rain", "x"+s.Word(), s.Word()+"x"), Unit: Pick(s, "", "Cel", s.Word()),
	}
	switch zero := 0.0; s.IntN(8) {
	case 0:
		return obsjson.Label(obsjson.KindProperty, s.Word())
	case 1:
		p.Sensor, p.LowerValue, p.Extra = s.Word(), &zero,
			map[string]json.RawMessage{"site": json.RawMessage(`{"z":1,"a":[null]}`)}
	case 2:
		p.Type = Pick(s, "time", "value", "12", "=1", "NA")
	}
	return s.named(p.ESValue())
}

// Value returns a value of any kind.
func (s Source) Value() obsjson.ESValue {
	switch s.IntN(12) {
	case 0:
		return s.Datation()
	case 1:
		return s.Location()
	case 2:
		return s.Property()
	case 3:
		return obsjson.Extern(Pick(s, "$mine", "datetime", "coordinate"), s.content())
	case 4, 5:
		return s.named(obsjson.ValueOf(s.content()))
	case 6, 7:
		return s.named(obsjson.Text(s.Word()))
	}
	return s.named(s.Number())
}

func (s Source) content() any {
	return Pick[any](s, nil, true, false, s.Word(), []any{}, []float64{1, 2.5}, []any{[]any{s.Word()}},
		map[string]any{},
		map[string]any{s.Word(): []int{4, 5}}, map[string]any{"prp": "x", "unit": "y"},
		json.RawMessage(`{"b":{"y":1,"x":2},"a":null}`))
}

// Table is the naive form of an indexed list: a cell and a result for each row.
type Table struct {
	Cells   []obsjson.Cell
	Results []obsjson.ESValue
}

// Table returns a grid, with coupled and determined features, and then perhaps thins it,
// shuffles it or repeats a row. Its features suit an observation.
func (s Source) Table() Table {
	draws := map[string]func() obsjson.ESValue{
		obsjson.KeyDatation: s.Datation, obsjson.KeyLocation: s.Location, obsjson.KeyProperty: s.Property,
	}
	names := []string{obsjson.KeyDatation, obsjson.KeyLocation, obsjson.KeyProperty}
	for range s.IntN(3) {
		name := s.Word()
		if new(obsjson.Observation).AddFeature(name, obsjson.ESValue{}) == nil && draws[name] == nil {
			names, draws[name] = append(names, name),
				Pick(s, s.Value, s.Number, func() obsjson.ESValue { return obsjson.Text(s.Word()) })
		}
	}
	s.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	cells := []obsjson.Cell{{}}
	for names = names[:Pick(s, len(names), len(names), s.IntN(len(names)))]; len(names) > 0; {
		size := min(len(names), Pick(s, 1, 1, 1, 2, 3))
		cells, names = s.cross(cells, names[:size], draws), names[size:]
	}
	if s.IntN(3) == 0 {
		cells = append(cells[:1], slices.DeleteFunc(cells[1:], func(obsjson.Cell) bool { return s.IntN(3) == 0 })...)
	}
	if s.IntN(6) == 0 {
		cells = append(cells, Pick(s, cells...))
	}
	if s.IntN(5) == 0 {
		s.Shuffle(len(cells), func(i, j int) { cells[i], cells[j] = cells[j], cells[i] })
	}
	table, draw := Table{Cells: cells}, Pick(s, s.Value, s.Number, s.Number)
	for range cells {
		table.Results = append(table.Results, Pick(s, draw(), draw(), draw(), draw(), obsjson.ESValue{}))
	}
	return table
}

// cross multiplies the cells by a group of features that step together.
func (s Source) cross(
	cells []obsjson.Cell, group []string, draws map[string]func() obsjson.ESValue,
) (crossed []obsjson.Cell) {
	steps := make([]obsjson.Cell, 1+s.IntN(4))
	for i := range steps {
		steps[i] = obsjson.Cell{}
		for j, name := range group {
			switch {
			case j > 0 && i > 0 && s.IntN(3) == 0:
				steps[i][name] = steps[i-1][name]
			case s.IntN(30) == 0:
				steps[i][name] = obsjson.ESValue{}
			default:
				steps[i][name] = draws[name]()
			}
		}
	}
	for _, cell := range cells {
		for _, step := range steps {
			both := obsjson.Cell{}
			for _, part := range [...]obsjson.Cell{cell, step} {
				for name, v := range part {
					both[name] = v
				}
			}
			crossed = append(crossed, both)
		}
	}
	return crossed
}

// Observation builds the table row by row, and sometimes gives it metadata.
func (s Source) Observation(table Table) (*obsjson.Observation, error) {
	o := new(obsjson.Observation)
	for i, cell := range table.Cells {
		if err := o.Add(cell, table.Results[i]); err != nil {
			return nil, err
		}
	}
	if s.IntN(3) > 0 {
		return o, nil
	}
	o.Name, o.ID = s.Word(), "id "+s.Word()
	_ = o.SetUserData(s.Word(), s.content()) // a word that is reserved or taken sets nothing
	return o, o.SetParameter(s.Word(), s.content())
}

// Spell gives the rows in one line for a test to compare, without quotes, each with its features by name.
func Spell(l *obsjson.Ilist) string {
	var rows []string
	for _, row := range l.Rows() {
		var cells []string
		for _, name := range slices.Sorted(slices.Values(l.Features())) {
			cells = append(cells, row.Value(name).String())
		}
		rows = append(rows, strings.ReplaceAll(strings.Join(append(cells, row.Result().String()), " "), `"`, ""))
	}
	return strings.Join(rows, "; ")
}
