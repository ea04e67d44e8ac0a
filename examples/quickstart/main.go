// Command quickstart builds an observation, prints it as JSON with its CBOR sizes, and reads it back.
package main

import (
	"fmt"
	"log"
	"time"

	"github.com/obsjson/obsjson"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	obs := obsjson.Observation{Name: "air in Lyon"}
	start := time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	lyon := obsjson.Point(4.8357, 45.764).Named("Lyon")
	properties := []obsjson.ESValue{obsjson.Prop("PM25", "ug/m3"), obsjson.Prop("Temp", "Cel")}
	for hour, readings := range [][]float64{{12.4, 7.25}, {14.1, 8}} {
		for i, reading := range readings {
			cell := obsjson.At(start.Add(time.Duration(hour)*time.Hour), lyon, properties[i])
			if err := obs.Add(cell, obsjson.Float(reading)); err != nil {
				return err
			}
		}
	}

	text, err := obs.MarshalJSON()
	if err != nil {
		return err
	}
	fmt.Printf("%s\n\n%-12s %3d bytes\n", text, obsjson.JSON, len(text))
	for _, format := range []obsjson.Format{obsjson.CBOR, obsjson.CBORCompact, obsjson.CBORTiny} {
		data, err := obs.AppendTo(nil, &obsjson.EncodeOptions{Format: format})
		if err != nil {
			return err
		}
		fmt.Printf("%-12s %3d bytes\n", format, len(data))
	}

	back, err := obsjson.Decode(text, nil)
	if err != nil {
		return err
	}
	fmt.Println("\nread back equal:", back.Equal(&obs))
	for _, row := range back.Rows() {
		when, _ := row.Time()
		what, _ := row.Property()
		fmt.Println(when.Format("15:04"), what.Type, row.Result(), what.Unit)
	}
	return nil
}
