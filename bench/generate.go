package main

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// This file makes documents from a seed.

// variations lists the ways in which documents differ. The first of each is the plainest, and goes unnamed.
var variations = map[string][]string{
	"spacing":    {"", "spaced", "indented", "indented by 4"},
	"escapes":    {"", "Python's escapes", "PHP's escapes"},
	"members":    {"", "sorted keys", "shuffled keys"},
	"numbers":    {"", "integers", "thousandths", "exponents", "17 digits", "float32", "six decimals"},
	"gaps":       {"", "", "nulls", "a few texts"},
	"times":      {"", "offsets", "milliseconds", "intervals"},
	"places":     {"", "altitudes", "named places", "names alone", "long coordinates", "polygons"},
	"properties": {"", "sensors", "periods", "own members", "named properties"},
	"metadata":   {"", "id and name", "user data", "nested user data", "parameters"},
	"features":   {"", "", "a feature and order"},
	"layout":     {"", "sparse", "track"}, // of a large document
}

// generator makes one document.
type generator struct {
	*rand.Rand
	traits []string
}

func newGenerator(seed, index uint64, traits ...string) *generator {
	return &generator{rand.New(rand.NewPCG(seed, index)), traits}
}

// vary draws the traits.
func (g *generator) vary(isLarge bool) *generator {
	for _, key := range slices.Sorted(maps.Keys(variations)) {
		if trait := variations[key][g.IntN(len(variations[key]))]; trait != "" && (isLarge || key != "layout") {
			g.traits = append(g.traits, trait)
		}
	}
	return g
}

func (g *generator) has(trait string) bool { return slices.Contains(g.traits, trait) }

func (g *generator) number() node {
	f, format, decimals := 40*g.Float64()-5, byte('f'), -1
	switch {
	case g.has("integers"):
		f = math.Round(f * 25)
	case g.has("thousandths"):
		f = rounded(1000*g.Float64(), 3)
	case g.has("exponents"):
		return literal[float64](fmt.Sprintf("%.1fe-%d", 1+8.9*g.Float64(), 7+g.IntN(3)))
	case g.has("float32"):
		f = float64(float32(f))
	case g.has("six decimals"):
		decimals = 6
	case !g.has("17 digits"):
		f = rounded(f, 1+g.IntN(2))
	}
	return literal[float64](strconv.FormatFloat(f, format, decimals, 64))
}

func (g *generator) results(count int) node {
	items, goType := make([]node, count), reflect.TypeFor[[]float64]()
	for i := range items {
		switch items[i] = g.number(); {
		case g.has("nulls") && (i == count-1 || g.IntN(10) == 0):
			items[i].text, goType = "null", reflect.TypeFor[[]*float64]()
		case g.has("a few texts") && (i == count-1 || g.IntN(100) == 0):
			items[i], goType = text("n/a"), reflect.TypeFor[[]any]()
		}
	}
	return list(items...).as(goType)
}

func (g *generator) times(count int) []node {
	at, layout := start.Add(time.Duration(g.IntN(1e8))*time.Second), time.RFC3339
	if g.has("offsets") {
		at = at.In(time.FixedZone("", 3600))
	} else if g.has("milliseconds") {
		layout = "2006-01-02T15:04:05.000Z07:00"
	}
	spell := func() node { return text(at.Format(layout)).as(reflect.TypeFor[time.Time]()) }
	items := make([]node, count)
	for i := range items {
		items[i] = spell()
		if at = at.Add(10*time.Minute + time.Duration(g.IntN(1e9))); g.has("intervals") {
			items[i] = tuple(tuple(items[i], spell()))
		}
	}
	return items
}

func (g *generator) position() node {
	decimals := 6
	if g.has("long coordinates") {
		decimals = 15
	}
	var parts []node
	for _, f := range []float64{3 + g.Float64(), 51 + g.Float64()} {
		parts = append(parts, literal[float64](strconv.FormatFloat(rounded(f, decimals), 'f', -1, 64)))
	}
	if g.has("altitudes") {
		parts = append(parts, literal[float64](fmt.Sprint(rounded(200*g.Float64(), 1))))
	}
	return tuple(parts...)
}

func (g *generator) places(count int) []node {
	items := make([]node, count)
	for i := range items {
		name := fmt.Sprint([]string{"Lyon", "Saint-Étienne", "site/north"}[g.IntN(3)], " ", i)
		switch items[i] = g.position(); {
		case g.has("named places"):
			items[i] = named(name, items[i])
		case g.has("names alone"):
			items[i] = text(name)
		case g.has("polygons"):
			items[i] = list(list(items[i], g.position(), g.position(), g.position(), items[i]))
		}
	}
	return items
}

// arranged puts members in the order that the traits ask for. One seed gives one order.
func (g *generator) arranged(members []member, seed uint64) node {
	if g.has("sorted keys") {
		slices.SortFunc(members, func(a, b member) int { return strings.Compare(a.key, b.key) })
	} else if g.has("shuffled keys") {
		rand.New(rand.NewPCG(seed, 0)).Shuffle(len(members), func(a, b int) {
			members[a], members[b] = members[b],
				members[a]
		})
	}
	return object(members...)
}

func (g *generator) properties(count int) node {
	known := [][2]string{{"PM25", "ug/m3"}, {"Temp", "°C"}, {"humidity", "%"}, {"PM10", "ug/m3"}, {"wind_speed", "m/s"},
		{"pressure", "hPa"}, {"NO2", "µg/m³"}, {"rain", "mm"}, {"battery", "V"}}
	items, order := make([]node, count), g.Uint64()
	for i := range items {
		members := []member{{"prp", text(known[i][0])}, {"unit", text(known[i][1])}}
		switch {
		case g.has("sensors"):
			members = append(members, member{"sensor", text(fmt.Sprint("SDS", g.IntN(1000)))})
		case g.has("periods"):
			members = append(members, member{"period", literal[float64]("600")})
		case g.has("own members"):
			members = append(members, member{"height", literal[float64]("2.5")},
				member{"checked", literal[bool]("true")})
		}
		if items[i] = g.arranged(members, order); g.has("named properties") {
			items[i] = named(fmt.Sprint("channel ", i), items[i])
		}
	}
	return list(items...)
}

func (g *generator) metadata() []member {
	switch {
	case g.has("id and name"):
		return []member{{"id", text(fmt.Sprintf("%016x", g.Uint64()))}, {"name", text(`the "Rhône" network`)}}
	case g.has("user data"):
		return []member{{"firmware", text("2.4.1")}}
	case g.has("nested user data"):
		return []member{{"gateway", object(member{"rssi", literal[float64]("-71")},
			member{"via", list(text("a"), text("b"))})}}
	case g.has("parameters"):
		return []member{{"parameter", object(member{"reference", text("https://example.org/net")},
			member{"resulttime", text("2026-03-02T08:15:00Z")})}}
	}
	return nil
}

// oneOrList leaves out the brackets around a single value where we would.
func oneOrList(items []node, isBare bool) node {
	if len(items) == 1 && isBare {
		return items[0]
	}
	return list(items...)
}

// tree returns a document of so many times, places and properties.
func (g *generator) tree(times, places, properties int) node {
	rows, lengths := times*places*properties, []int{times, places, properties}
	members := append([]member{{"type", text("observation")}}, g.metadata()...)
	var last []member
	if g.has("track") {
		rows, places, last = times*properties, times, []member{{"coupled", named("location", text("datation"))}}
	}
	if g.has("a feature and order") {
		members = append(members, member{"order", list(text("datation"), text("location"), text("property"),
			text("depth"))})
		lengths = append(lengths, 1)
	}
	members = append(members, member{"datation", oneOrList(g.times(times), !g.has("intervals"))},
		member{"location", oneOrList(g.places(places), !g.has("polygons"))},
		member{"property", g.properties(properties)})
	if g.has("a feature and order") {
		members = append(members, member{"depth", list(literal[float64]("2.5"))})
	}
	if g.has("sparse") {
		index := g.index(lengths, rows)
		rows, last = len(index.items[0].items), []member{{"index", index}}
	}
	return g.arranged(slices.Concat(members, []member{{"result", g.results(rows)}}, last), g.Uint64())
}

// index leaves out a tenth of the cells.
func (g *generator) index(lengths []int, cells int) node {
	keys := make([][]node, len(lengths))
	for cell := range cells {
		if g.IntN(10) == 0 {
			continue
		}
		for i, length := range slices.Backward(lengths) {
			keys[i], cell = append(keys[i], literal[int32](strconv.Itoa(cell%length))), cell/length
		}
	}
	var lists []node
	for _, own := range keys {
		lists = append(lists, list(own...))
	}
	return list(lists...)
}

func (g *generator) style() (s style) {
	s.isSpaced = g.has("spaced") || g.has("indented") || g.has("indented by 4")
	for _, trait := range g.traits {
		s.indent += map[string]string{"indented": "  ", "indented by 4": "    "}[trait]
		s.escapes += map[string]string{"Python's escapes": "Python", "PHP's escapes": "PHP"}[trait]
	}
	return s
}

func (g *generator) document(class string, times, places, properties int) document {
	tree := g.tree(times, places, properties)
	goType := tree.goType // so that the tree itself is not kept
	return document{name: strings.Join(append([]string{class}, g.traits...), ", "),
		json:      g.style().append(nil, tree, 0),
		newStruct: func() any { return reflect.New(goType).Interface() }, isAsStruct: true}
}

// message has from 1 to 18 results.
func (g *generator) message() document { return g.document("message", 1+g.IntN(4)/3, 1, 1+g.IntN(9)) }

// large has from 1,000 to 200,000 results or so.
func (g *generator) large() document {
	places, properties := 1+g.IntN(20), 1+g.IntN(9)
	if g.has("track") {
		places, properties = 1, 1+g.IntN(4)
	}
	return g.document("large", int(1000*math.Pow(200, g.Float64()))/places/properties+2, places, properties)
}
