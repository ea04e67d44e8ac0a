package parquet

import (
	"cmp"
	"encoding/json"

	pq "github.com/parquet-go/parquet-go"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/instant"
)

// This file says how a value is spread over columns. Writing and reading both go by it, so that a value which would not
// come back from the plain columns is sure to get a cell of JSON as well.

// footerKey has the ownLayout of a file that we wrote. It is a stored format: see docs/parquet.md.
const (
	footerKey     = "obsjson"
	layoutVersion = 1
)

type ownLayout struct {
	Version  int       `json:"version"`
	Features []*member `json:"features"`
	// Results has one member in a long table, and in a wide one a member for each property.
	Results []*member `json:"results"`
	// Document is the observation without its rows.
	Document json.RawMessage `json:"document"`
}

// member is a feature, or some results.
type member struct {
	Feature string `json:"feature,omitempty"`
	// Property is that of a wide table's results, in ObsJSON.
	Property json.RawMessage `json:"property,omitempty"`
	// Sparse means that a line without any of its cells has no such row.
	Sparse bool `json:"sparse,omitempty"`
	// Names means that a property without a unit is only a name, and no type.
	Names bool `json:"names,omitempty"`
	// Columns has the name of the column of each part that it has.
	Columns map[string]string `json:"columns"`

	clock   clock
	isWhole bool            // its numbers are all integers
	stem    string          // after which its columns are named
	needs   [partCount]bool // the parts that are to be written
}

// part is a column of a member.
type part int

// The parts, in the order of their columns.
const (
	partTime part = iota
	partEnd
	partOffset
	partPlace
	partLongitude
	partLatitude
	partAltitude
	partGeometry
	partProperty
	partUnit
	partNumber
	partInteger
	partText
	partBoolean
	partJSON
	partCount
)

// parts has for each its key in the footer, and its type. That of a time is the member's clock.
var parts = [partCount]struct {
	key  string
	node pq.Node
}{
	{"time", nil}, {"end", nil}, {"offset", pq.Int(32)},
	{"place", pq.String()}, {"longitude", double}, {"latitude", double}, {"altitude", double},
	{"geometry", pq.Leaf(pq.ByteArrayType)},
	{"property", pq.String()}, {"unit", pq.String()},
	{"number", double}, {"integer", pq.Int(64)}, {"text", pq.String()}, {"boolean", pq.Leaf(pq.BooleanType)},
	{"json", pq.String()},
}

var double = pq.Leaf(pq.DoubleType)

func (m *member) node(p part) pq.Node {
	if p <= partEnd {
		return m.clock.node()
	}
	return parts[p].node
}

// cells are those of one value. Most are null.
type cells [partCount]pq.Value

func textCell(text string) pq.Value { return pq.ByteArrayValue([]byte(text)) }

// nameCell is null for "".
func nameCell(name string) pq.Value {
	if name == "" {
		return pq.Value{}
	}
	return textCell(name)
}

func textOf(v pq.Value) string { return string(v.ByteArray()) }

// split returns the cells from which join makes the value again.
func (m *member) split(v obsjson.ESValue) (c cells, err error) {
	switch m.Feature {
	case obsjson.KeyDatation:
		m.splitTime(v, &c)
	case obsjson.KeyLocation:
		splitLocation(v, &c)
	case obsjson.KeyProperty:
		p, _ := v.Property()
		c[partProperty], c[partUnit] = nameCell(cmp.Or(p.Type, v.Name())), nameCell(p.Unit)
	default:
		m.splitContent(v, &c)
	}
	if m.join(&c) != v || v.IsNull() && m.Sparse {
		var text []byte
		text, err = v.MarshalJSON()
		c[partJSON] = pq.ByteArrayValue(text)
	}
	return c, err
}

// boundsOf returns the instants of a datation.
func boundsOf(v obsjson.ESValue) (bounds []instant.Instant) {
	for _, text := range v.InstantTexts() {
		at, _ := instant.Parse(text)
		bounds = append(bounds, at)
	}
	return bounds
}

func (m *member) splitTime(v obsjson.ESValue, c *cells) {
	bounds := boundsOf(v)
	if bounds == nil {
		return
	}
	if c[partTime] = m.clock.value(bounds[0]); len(bounds) > 1 {
		c[partEnd] = m.clock.value(bounds[len(bounds)-1])
	}
	if bounds[0].Offset != 0 {
		c[partOffset] = pq.Int32Value(int32(bounds[0].Offset))
	}
}

func splitLocation(v obsjson.ESValue, c *cells) {
	c[partPlace] = nameCell(v.Name())
	if data, _ := wkbOf(v); data != nil {
		c[partGeometry] = pq.ByteArrayValue(data)
	}
	if point, ok := v.Point(); ok {
		c[partLongitude], c[partLatitude] = pq.DoubleValue(point.Lon()), pq.DoubleValue(point.Lat())
	}
	if altitude, ok := v.Altitude(); ok {
		c[partAltitude] = pq.DoubleValue(altitude)
	}
}

// splitContent gives a named value no plain cell, so that a bound such as {"<":0.5} is in no sum.
func (m *member) splitContent(v obsjson.ESValue, c *cells) {
	if v.Name() != "" || v.Kind() != obsjson.KindNamed {
		return
	}
	if n, ok := v.Int(); ok && m.isWhole {
		c[partInteger] = pq.Int64Value(n)
	} else if f, ok := v.Float(); ok {
		c[partNumber] = pq.DoubleValue(f)
	} else if text, ok := v.Text(); ok {
		c[partText] = textCell(text)
	} else if b, ok := v.Bool(); ok {
		c[partBoolean] = pq.BooleanValue(b)
	}
}

// join makes a value of the plain cells.
func (m *member) join(c *cells) (v obsjson.ESValue) {
	has := func(p part) bool { return !c[p].IsNull() }
	switch {
	case has(partEnd) && has(partTime):
		return obsjson.IntervalsFromTexts(m.timeText(c, partTime), m.timeText(c, partEnd))
	case has(partTime):
		return obsjson.Instant(m.timeText(c, partTime))
	case has(partLongitude) && has(partLatitude) && has(partAltitude):
		return obsjson.PointZ(c[partLongitude].Double(), c[partLatitude].Double(), c[partAltitude].Double()).
			Named(textOf(c[partPlace]))
	case has(partLongitude) && has(partLatitude):
		return obsjson.Point(c[partLongitude].Double(), c[partLatitude].Double()).Named(textOf(c[partPlace]))
	case has(partPlace):
		return obsjson.Label(obsjson.KindLocation, textOf(c[partPlace]))
	case has(partProperty) && !has(partUnit) && m.Names:
		return obsjson.Label(obsjson.KindProperty, textOf(c[partProperty]))
	case has(partProperty):
		return obsjson.Prop(textOf(c[partProperty]), textOf(c[partUnit]))
	case has(partNumber):
		return obsjson.Float(c[partNumber].Double())
	case has(partInteger):
		return obsjson.Int(c[partInteger].Int64())
	case has(partText):
		return obsjson.Text(textOf(c[partText]))
	case has(partBoolean):
		return obsjson.Bool(c[partBoolean].Boolean())
	}
	return v
}

func (m *member) timeText(c *cells, p part) string {
	at := m.clock.instant(c[p])
	if offset := c[partOffset].Int32(); offset == int32(int16(offset)) && !at.LacksZone() {
		at.Offset = int16(offset)
	}
	return string(appendInstant(nil, at))
}
