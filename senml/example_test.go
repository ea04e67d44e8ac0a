package senml_test

import (
	"fmt"
	"log"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/senml"
)

func ExampleDecode() {
	pack := []byte(`[{"bn":"roof/","n":"temp","u":"Cel","t":-60,"v":7.25},{"n":"door","t":0,"vb":false}]`)
	arrived := time.Date(2026, 3, 2, 8, 15, 0, 0, time.UTC)
	o, _, err := senml.Decode(pack, &senml.DecodeOptions{Now: arrived})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range o.Rows() {
		fmt.Println(row.Value("datation"), row.Value("device"), row.Value("property"), row.Result())
	}
	// Output:
	// "2026-03-02T08:14:00Z" "roof/" {"prp":"temp","unit":"Cel"} 7.25
	// "2026-03-02T08:15:00Z" "roof/" {"prp":"door"} false
}

func ExampleEncode() {
	var o obsjson.Observation
	at := time.Date(2026, 3, 2, 8, 15, 0, 0, time.UTC)
	err := o.Add(obsjson.At(at, obsjson.Point(4.8, 45.7), obsjson.Prop("wind speed", "m/s")), obsjson.Float(3.5))
	if err != nil {
		log.Fatal(err)
	}
	pack, notes, err := senml.Encode(&o, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(pack))
	fmt.Println(notes[0])
	// Output:
	// [{"bt":1772439300,"n":"lat","u":"lat","v":45.7},{"n":"lon","u":"lon","v":4.8},{"n":"wind_speed","u":"m/s","v":3.5}]
	// the name "wind speed" is written as "wind_speed", in the characters that SenML allows
}

func ExampleDetect() {
	fmt.Println(senml.Detect([]byte(`[{"n":"temp","v":7.25}]`)), senml.Detect([]byte(`[{"temp":7.25}]`)))
	// Output: true false
}
