// Pack turns a file of any format into packed CBOR: go run . readings.csv.gz readings.cbor
package main

import (
	"log"
	"os"

	"github.com/obsjson/obsjson/formats"
)

func main() {
	obs, notes, err := formats.ReadFile(os.Args[1], nil) // any format, perhaps in gzip
	if err != nil {
		log.Fatal(err)
	}
	more, err := formats.WriteFile(os.Args[2], obs, &formats.WriteOptions{Format: "cbor-packed"})
	if log.Println(append(notes, more...)); err != nil {
		log.Fatal(err)
	}
}
