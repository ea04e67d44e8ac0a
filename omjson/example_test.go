package omjson_test

import (
	"fmt"
	"log"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/omjson"
)

const gauging = `{"id":"gauge 7","type":"TimeseriesObservation",
	"observedProperty":{"href":"https://example.org/level"},
	"featureOfInterest":{"href":"https://example.org/saone"},
	"result":{"defaultPointMetadata":{"uom":"m"},"points":[
		{"time":{"instant":"2026-03-02"},"value":2.31},
		{"time":{"instant":"2026-03-03"},"value":2.48}]}}`

func ExampleToObsJSON() {
	document, err := omjson.Decode([]byte(gauging), nil)
	if err != nil {
		log.Fatal(err)
	}
	obs, notes, err := omjson.ToObsJSON(document, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(obs, obs.Floats(), notes)
	// Output:
	// observation (id "gauge 7"): 2 results by datation[2] location[1] property[1] [2.31 2.48] []
}

func ExampleFromObsJSON() {
	obs, err := obsjson.Decode([]byte(`{"type":"observation","datation":["2026-03-02","2026-03-03"],
		"location":"Saône","property":{"prp":"level","unit":"m"},"result":[2.31,2.48]}`), nil)
	if err != nil {
		log.Fatal(err)
	}
	collection, notes, err := omjson.FromObsJSON(obs)
	if err != nil {
		log.Fatal(err)
	}
	member := collection.Members[0].(*omjson.Observation)
	fmt.Println(collection.FeatureOfInterest.Title, member.Type, member.Result.(*omjson.Timeseries).Points[1].Value)
	fmt.Println(notes[0])
	// Output:
	// Saône TimeseriesObservation 2.48
	// OM-JSON requires a result time: the parameter "resulttime" stands in, or else the end of the phenomenon time
}

func ExampleValidate() {
	for _, fault := range omjson.Validate([]byte(gauging), nil) {
		fmt.Printf("%s %q\n", fault.Requirement, fault.Pointer)
	}
	// Output:
	// /req/observation/properties ""
	// /req/observation/properties ""
	// /req/observation/properties ""
	// /req/time-series/series "/result"
	// /req/time-series/tvp-metadata "/result"
	// /req/time-series/tvp-metadata "/result/defaultPointMetadata/uom"
}
