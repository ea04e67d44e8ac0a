package omjson

import (
	"cmp"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

func isOurs(id string) bool { return strings.HasPrefix(id, urnPrefix) }

func plainText(v obsjson.ESValue) (string, bool) {
	if text, ok := v.Text(); ok && v.Name() == "" {
		return text, true
	}
	return "", false
}

// exactFloat returns an unnamed number that a float64 and JSON both hold as it is.
func exactFloat(v obsjson.ESValue) (float64, bool) {
	f, ok := v.Float()
	return f, ok && !math.IsInf(f, 0) && v == obsjson.Float(f)
}

// timeOf returns the time that covers a datation, if any does, and whether it says all that the value does.
func timeOf(v obsjson.ESValue) (t *Time, exact bool) {
	bounds := v.InstantTexts()
	start, end, ok := v.Span()
	isPlain := len(bounds) <= 2 && !slices.ContainsFunc(bounds, isLeap)
	switch {
	case !ok:
		return nil, false
	case isPlain && len(bounds) == 1:
		return &Time{Instant: Position(bounds[0])}, v.Name() == ""
	case isPlain:
		return &Time{Begin: Position(bounds[0]), End: Position(bounds[1])}, v.Name() == ""
	case len(bounds) == 1:
		return &Time{Instant: Position(start.Format(time.RFC3339Nano))}, false
	}
	return &Time{Begin: Position(start.Format(time.RFC3339Nano)), End: Position(end.Format(time.RFC3339Nano))}, false
}

// isLeap reports a second 60, which the schema refuses.
func isLeap(instant string) bool { return len(instant) >= 19 && instant[17:19] == "60" }

// extent returns the interval from the earliest point to the latest.
func extent(points []Point) *Time {
	var t Time
	var first, last obsjson.ESValue
	for i, p := range points {
		begin, end := cmp.Or(p.Time.Instant, p.Time.Begin), cmp.Or(p.Time.Instant, p.Time.End)
		if v := obsjson.Instant(string(begin)); i == 0 || v.Compare(first) < 0 {
			t.Begin, first = begin, v
		}
		if v := obsjson.Instant(string(end)); i == 0 || v.Compare(last) > 0 {
			t.End, last = end, v
		}
	}
	return &t
}

func geometryOf(v obsjson.ESValue) (g Geometry, ok bool) {
	if point, ok := v.Point(); ok {
		if altitude, ok := v.Altitude(); ok {
			g.Altitudes = []float64{altitude}
		}
		g.Shape = point
		return g, true
	}
	var rings json.RawMessage
	if _, ok := v.Polygon(); !ok || v.Decode(&rings) != nil {
		return g, false
	}
	err := g.UnmarshalJSON([]byte(`{"type":"Polygon","coordinates":` + string(rings) + `}`))
	return g, err == nil
}

// plainResult returns the result that says all that v does, if there is one.
func plainResult(v obsjson.ESValue, cell obsjson.Cell) (Result, bool) {
	if v.Name() != "" {
		return nil, false
	}
	if f, ok := v.Float(); ok {
		measure := Measure{Value: f}
		if _, exact := exactFloat(v); !exact {
			measure.Extra.spell("value", spelling{digits: v.String()})
		}
		return measure, !math.IsInf(f, 0)
	}
	if text, ok := v.Text(); ok {
		if vocabulary, _ := plainText(cell[featureVocabulary]); isForeignURI(vocabulary) && text != "" {
			return Term{Term: text, Vocabulary: vocabulary}, true
		}
		return Text(text), true
	}
	if truth, ok := v.Bool(); ok {
		return Truth(truth), true
	}
	if t, exact := timeOf(v); exact {
		return *t, true
	}
	if shape, ok := geometryOf(v); ok {
		return shape, true
	}
	if v.IsNull() {
		return Link{Href: nilMissing}, true
	}
	return externResult(v)
}

// externResult restores a geometry that ToObsJSON had no kind for, if the schema takes it.
func externResult(v obsjson.ESValue) (Result, bool) {
	var text json.RawMessage
	var result Result
	if typeName, _ := v.ExternType(); typeName != externType || v.Decode(&text) != nil ||
		read(text, &result, obsjson.Limits(syntax.Unlimited()), syntax.UpToFirstError) != nil {
		return nil, false
	}
	switch r := result.(type) {
	case Geometry:
		_, isLocation := new(importer).shape(r)
		return r, !isLocation || len(r.Extra.Members) > 0
	case Link:
		return r, isForeignURI(r.Href) && !strings.HasPrefix(r.Href, dataPrefix) && len(r.Extra.Members) == 0
	}
	return nil, false
}

// takeType makes a count or a category of a result, where the row says that it was one.
func takeType(result Result, v obsjson.ESValue, cell obsjson.Cell) Result {
	declared, _ := plainText(cell[featureType])
	count, isInteger := v.Int()
	switch text, isText := result.(Text); {
	case Type(declared) == TypeCount && isInteger && v == obsjson.Int(count):
		result = Count(count)
	case Type(declared) == TypeCategory && isText && text != "":
		result = Term{Term: string(text)}
	case Type(declared) == TypeTemporal && isText && isDuration(string(text)):
		result = Duration(text)
	default:
		return result
	}
	delete(cell, featureType)
	return result
}

// takeProperty sets the observed property and returns the unit. The value stays in the cell
// if it has more to say than these, or has a unit that the result has no place for.
func takeProperty(o *Observation, cell obsjson.Cell, hasUnit bool) (unit string) {
	v := cell[obsjson.KeyProperty]
	p, _ := v.Property()
	name := cmp.Or(p.Type, v.Name())
	if name == "" {
		o.ObservedProperty = &Link{Href: nilUnknown}
		return ""
	}
	o.ObservedProperty = cmp.Or(takeLink(cell, featureObserved, name), linkTo(urnProperty, name))
	if hasUnit {
		unit = p.Unit
	}
	if v == obsjson.Prop(p.Type, unit) {
		delete(cell, obsjson.KeyProperty)
	}
	return unit
}

// takeLink returns the link that a feature holds as setMember made it, or nil. If href is
// given, the link must have it, and more.
func takeLink(cell obsjson.Cell, name, href string) *Link {
	v := cell[name]
	link := new(Link)
	if text, ok := plainText(v); ok {
		link.Href = text
	} else {
		text, err := v.MarshalJSON()
		if err == nil {
			err = unmarshal(text, link)
		}
		if err != nil || isBare(*link) {
			return nil
		}
	}
	isSound := isForeignURI(link.Href) && (link.Rel == "" || isForeignURI(link.Rel)) &&
		reflect.ValueOf(link.Extra).IsZero()
	if !isSound || href != "" && (link.Href != href || isBare(*link)) {
		return nil
	}
	delete(cell, name)
	return link
}

// fitsPointMetadata reports whether a feature is a member of PointMetadata, in the form that the schema wants.
// It takes the values that are not null.
func fitsPointMetadata(f obsjson.Feature) bool {
	if !slices.Contains([]string{
		"interpolationType", "quality", "nilReason", "censoredReason", "qualifier", "processing", "source", "comment",
	}, f.Name) {
		return false
	}
	return len(f.Values) > 0 && !slices.ContainsFunc(f.Values, func(v obsjson.ESValue) bool {
		text, _ := plainText(v)
		return !isForeignURI(text) && (f.Name != "comment" || text == "")
	})
}

func setPointMetadata(metadata **PointMetadata, key, text string) {
	if text == "" {
		return
	}
	if *metadata == nil {
		*metadata = new(PointMetadata)
	}
	v := reflect.ValueOf(*metadata).Elem()
	if member := v.Field(findField(fieldsOf[v.Type()], key)); member.Kind() == reflect.String {
		member.SetString(text)
	} else {
		member.Set(reflect.ValueOf(Link{Href: text}))
	}
}
