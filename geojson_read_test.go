package obsjson_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func geoFeature(geometry, properties string) string {
	return `{"type":"Feature","geometry":` + geometry + `,"properties":{` + properties + `}}`
}

func pointFeature(properties string) string {
	return geoFeature(`{"type":"Point","coordinates":[4,45]}`, properties)
}

func collectionOf(members string, features ...string) string {
	return `{"type":"FeatureCollection",` + members + `"features":[` + strings.Join(features, ",") + `]}`
}

var geoJSONCases = []jsonCase{
	{text: collectionOf("", pointFeature(`"name":"p","time":1772439300000,"t":1`),
		geoFeature(`{"type":"Polygon","coordinates":[[[0,0],[0,1],[1,1]]]}`, `"time":1772439300000,"t":2`),
		geoFeature("null", `"name":"q","time":1772439300000,"t":3`)),
		rows: "2026-03-02T08:15:00Z {p:[4,45]} {prp:t} 1; " +
			"2026-03-02T08:15:00Z [[[0,0],[0,1],[1,1],[0,0]]] {prp:t} 2; " +
			"2026-03-02T08:15:00Z q {prp:t} 3"},
	{text: "\x1e" + pointFeature(`"t":1`) + "\n\x1e" + pointFeature(`"t":2`),
		rows: "[4,45] {prp:t} 1; [4,45] {prp:t} 2"},
	{text: pointFeature(`"station":"s","name":"n","latitude":45,"elevation":170,"t":1`),
		rows: "170 45 {s:[4,45]} n {prp:t} 1"},
	{text: pointFeature(`"a":5,"b":6,"t":1`), options: csvOptions{Lon: "a", Lat: "b"}, rows: "[4,45] [5,6] {prp:t} 1"},
	{text: geoFeature("null", `"lon":5,"lat":6,"t":1`), rows: "[5,6] {prp:t} 1"},
	{text: geoFeature(`{"type":"MultiPoint","coordinates":[[4,45,9]]}`, `"t":1`), rows: "[4,45,9] {prp:t} 1"},
	{text: `{"type":"Feature","id":7,"rank":2,"bbox":[0,0,1,1],"geometry":null,"properties":{"t":1}}`,
		rows: "7 2 {prp:t} 1", note: `features: "feature.id", "feature.rank"`},
	{text: collectionOf(`"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:OGC:1.3:CRS84"}},`,
		pointFeature(`"results":[1],"t":1`)), rows: "[4,45] {prp:t} [1] 1"},
	{text: collectionOf("", pointFeature(`"name":"p","city":"A"`)), note: "lists places but no measurement"},

	{text: collectionOf(`"crs":{"type":"name","properties":{"name":"EPSG:3857"}},`, pointFeature(`"t":1`)),
		fault: `at /crs: found the coordinate system "EPSG:3857"`},
	{text: geoFeature(`{"type":"Point","coordinates":[45,120]}`, `"t":1`),
		fault: "at /geometry: found the position [45,120]"},
	{text: collectionOf("", geoFeature(`{"type":"LineString","coordinates":[[0,0],[1,1]]}`, `"t":1`)),
		fault: `at /features/0/geometry/type: found the string "LineString"`},
	{text: geoFeature(`{"type":"MultiPoint","coordinates":[[0,0],[1,1]]}`, `"t":1`), fault: "MultiPoint of 2 parts"},
	{text: geoFeature(`{"type":"Point"}`, `"t":1`), fault: "no array of coordinates"},
	{text: `{"type":"Point","coordinates":[4,45]}`, fault: "expected a GeoJSON Feature"},
	{text: `{"type":"Feature","properties":3}`, fault: "at /properties: found 3"},
	{text: `{"type":"FeatureCollection"}`, fault: `no array "features"`},
	{text: collectionOf("") + collectionOf(""), fault: "expected the end", class: obsjson.ErrSyntax},
	{text: collectionOf("", pointFeature(`"time":"2026-03-02","t":1`), pointFeature(`"time":"x","t":1`)),
		fault: "at /features/1/properties/time"},
	{text: collectionOf("", pointFeature(`"results":[{"result":1},2]`)), fault: "at /features/0/properties/results/1"},
	{text: collectionOf(`"obsjson":"rows",`, pointFeature(`"t":1`)), fault: `no property "value"`},
	{text: collectionOf("", pointFeature(`"results":[{"result":1},{"result":2}]`)), fault: "MaxResults",
		options: csvOptions{Limits: obsjson.Limits{MaxResults: 1}}, class: obsjson.ErrLimit},
}

func TestReadGeoJSON(t *testing.T) {
	for _, c := range geoJSONCases {
		c.check(t, obsjson.ReadGeoJSON)
	}
}

func TestACollectionsMembersAreKept(t *testing.T) {
	o, notes, err := obsjson.ReadGeoJSON(strings.NewReader(collectionOf(
		`"name":"n","id":4,"bbox":[0,0,1,1],"links":["u"],"zone":1,`, pointFeature(`"zone":"a","t":1`))), nil)
	require.NoError(t, err)
	require.JSONEq(t, `{"type":"observation","name":"n","id_":4,"links":["u"],"zone_":1,"order":[]}`,
		string(encode(t, o.WithoutRows(), nil)))
	require.Contains(t, notes, `the member "zone" is kept as the user data "zone_"`)
}
