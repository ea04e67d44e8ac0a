package covjson_test

import (
	"fmt"
	"log"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/covjson"
)

func ExampleDecode() {
	o, notes, err := covjson.Decode([]byte(`{"type":"Coverage",
		"domain":{"type":"Domain","domainType":"PointSeries","axes":{"x":{"values":[350.9]},"y":{"values":[38.7]},
			"t":{"values":["2026-03-02T08:00:00Z","2026-03-02T09:00:00Z"]}}},
		"parameters":{"temp":{"type":"Parameter","observedProperty":{"label":{"en":"temp"}},"unit":{"symbol":"Cel"}}},
		"ranges":{"temp":{"type":"NdArray","dataType":"float","axisNames":["t"],"shape":[2],
			"values":[11.5,13]}}}`), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range o.Rows() {
		fmt.Println(row.Value("datation"), row.Value("location"), row.Value("property"), row.Result())
	}
	fmt.Println(notes[0])
	// Output:
	// "2026-03-02T08:00:00Z" [-9.1,38.7] {"prp":"temp","unit":"Cel"} 11.5
	// "2026-03-02T09:00:00Z" [-9.1,38.7] {"prp":"temp","unit":"Cel"} 13
	// the longitude 350.9 is read as -9.1
}

func ExampleEncode() {
	o, err := obsjson.Decode([]byte(`{"type":"observation","location":[[4,45],[5,45],[4,46],[5,46]],
		"property":{"prp":"rain","unit":"mm"},"result":[0,1.5,0.2,3]}`), nil)
	if err != nil {
		log.Fatal(err)
	}
	document, _, err := covjson.Encode(o, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(document))
	// Output:
	// {"type":"Coverage","parameters":{"rain":{"type":"Parameter","observedProperty":{"label":{"en":"rain"}},"unit":{"symbol":"mm"}}},"domain":{"type":"Domain","domainType":"Grid","axes":{"y":{"values":[45,46]},"x":{"values":[4,5]}},"referencing":[{"coordinates":["x","y"],"system":{"type":"GeographicCRS","id":"http://www.opengis.net/def/crs/OGC/1.3/CRS84"}}]},"ranges":{"rain":{"type":"NdArray","axisNames":["y","x"],"shape":[2,2],"values":[0,1.5,0.2,3],"dataType":"float"}}}
}

func ExampleDetect() {
	fmt.Println(covjson.Detect([]byte(`{"type":"CoverageCollection","coverages":[]}`)))
	// Output: true
}
