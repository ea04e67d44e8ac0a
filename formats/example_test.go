package formats_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/obsjson/obsjson/formats"
)

func ExampleRead() {
	o, notes, err := formats.Read(strings.NewReader("date;rain (mm)\n2026-03-02;0,4\n2026-03-03;-9999\n"), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(o)
	for _, n := range notes {
		if n.IsWarning() {
			fmt.Printf("line %d may be wrong; see %s\n", n.Line, n.Options)
		}
	}
	// Output:
	// observation: 2 results by datation[2] property[1]
	// line 3 may be wrong; see CSVReadOptions.Missing
}

// A stream of any documents becomes one of rows, a document at a time.
func ExampleReader() {
	r, err := formats.NewReader(strings.NewReader(`[{"n":"level","u":"m","v":1.5}]
		{"type":"observation","property":"rain","result":0.4}`), nil)
	if err != nil {
		log.Fatal(err)
	}
	w, err := formats.NewWriter(os.Stdout, &formats.WriteOptions{Format: "json-rows"})
	if err != nil {
		log.Fatal(err)
	}
	for {
		o, _, err := r.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			_, err = w.Write(o)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	if _, err := w.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"property":{"prp":"level","unit":"m"},"result":1.5}
	// {"property":"rain","result":0.4}
}
