// Command plot draws the numbers of an observation over time: a panel for each property, and
// in it a line for each place.
//
//	go run . -o weather.png weather.json
package main

import (
	"bytes"
	"errors"
	"flag"
	"io"
	"log"
	"os"

	"github.com/obsjson/obsjson"
)

func main() {
	output := flag.String("o", "plot.png", "PNG `file` to write")
	flag.Parse()
	if err := run(flag.Arg(0), *output); err != nil {
		log.Fatal(err)
	}
}

// run reads ObsJSON, in JSON or CBOR, from a file or else from standard input.
func run(input, output string) error {
	read := func() ([]byte, error) { return io.ReadAll(os.Stdin) }
	if input != "" {
		read = func() ([]byte, error) { return os.ReadFile(input) }
	}
	data, err := read()
	if err != nil {
		return err
	}
	obs, err := obsjson.Decode(data, nil)
	if err != nil {
		return err
	}
	panels, err := panelsOf(obs)
	if err != nil {
		return err
	}
	if len(panels) == 0 {
		return errors.New("the observation has no number with a time")
	}
	var picture bytes.Buffer
	if err := render(&picture, obs.Name, panels); err != nil {
		return err
	}
	return os.WriteFile(output, picture.Bytes(), 0o644)
}
