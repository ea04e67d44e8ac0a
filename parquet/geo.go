package parquet

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/parquet/internal/columns"
)

// This file has the metadata of GeoParquet 1.1.

const geoKey = "geo"

type geoMetadata struct {
	Version string               `json:"version"`
	Primary string               `json:"primary_column"`
	Columns map[string]geoColumn `json:"columns"`
}

type geoColumn struct {
	Encoding string   `json:"encoding"`
	Types    []string `json:"geometry_types"`
	// System is absent for longitude and latitude, and null if it is unknown.
	System   json.RawMessage                `json:"crs,omitempty"`
	Covering map[string]map[string][]string `json:"covering,omitempty"`
}

// geoMetadataOf adds the columns whose type says that they are geometries.
func geoMetadataOf(file *columns.File) *geoMetadata {
	geo := new(geoMetadata)
	if err := json.Unmarshal([]byte(lookUp(file, geoKey)), geo); err != nil || geo.Columns == nil {
		geo = &geoMetadata{Columns: map[string]geoColumn{}}
	}
	for i := range file.Leaves {
		leaf, system := &file.Leaves[i], ""
		switch t := leaf.LogicalType.Value.(type) {
		case *format.GeometryType:
			system = t.CRS
		case *format.GeographyType:
			system = t.CRS
		default:
			continue
		}
		if _, isKnown := geo.Columns[leaf.Header()]; !isKnown {
			geo.Columns[leaf.Header()] = geoColumn{Encoding: "WKB", System: json.RawMessage(system)}
			geo.Primary = cmp.Or(geo.Primary, leaf.Header())
		}
	}
	return geo
}

// isDerived is true of the box around each geometry, which only speeds up a search.
func (g *geoMetadata) isDerived(leaf *columns.Leaf) bool {
	for _, path := range g.Columns[g.Primary].Covering["bbox"] {
		if slices.Equal(path, leaf.Path) {
			return true
		}
	}
	return false
}

// apply makes the primary geometry the location. Any other is spelt as in GeoJSON, and stays a feature.
func (g *geoMetadata) apply(c *foreignColumn, notes *note.Collector) {
	name := c.Path[0]
	stated, ok := g.Columns[name]
	if !ok || c.Lists != nil {
		return
	}
	isLocation := name == g.Primary
	if isLocation && !stated.isInDegrees() {
		notes.Warnf("the positions in %s are in another reference system than longitude and latitude, and are kept as "+
			"they are; reproject them", syntax.Quote(name))
	}
	switch axis := map[string]string{"x": "longitude", "y": "latitude", "z": "altitude"}[c.Name]; {
	case stated.Encoding == "point" && isLocation && axis != "" && stated.isInDegrees():
		c.header = axis
	case stated.Encoding == "WKB" && c.Type.V == format.ByteArray:
		other := slices.IndexFunc(stated.Types, func(t string) bool {
			return t != "Polygon" && t != "Point" &&
				t != "Point Z"
		})
		if c.isGeometry = isLocation && other < 0; isLocation && other >= 0 {
			notes.Warnf("%s has a %s, but a location is a point or a polygon, so the column is kept as a feature",
				syntax.Quote(name), stated.Types[other])
		}
		c.spell = func(dst []byte, v pq.Value) ([]byte, sheet.Kind, error) { return spellWKB(dst, v.ByteArray()) }
	}
}

// isInDegrees takes a system in PROJJSON, in WKT, or by its code.
func (c *geoColumn) isInDegrees() bool {
	var system struct{ Type string }
	if json.Unmarshal(c.System, &system) == nil && system.Type != "" {
		return system.Type == "GeographicCRS"
	}
	text := strings.Trim(string(c.System), `"`)
	return text == "" || text == "null" || strings.HasPrefix(text, "GEOG") || strings.HasSuffix(text, ":CRS84") ||
		strings.HasSuffix(text, ":4326")
}
