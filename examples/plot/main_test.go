package main

import (
	"fmt"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/obsjson/obsjson"
)

const days = `{"type":"observation","datation":["2026-03-01","2026-03-02","2026-03-03",[["2026-03-30","2026-03-31"]]],`

func TestPanels(t *testing.T) {
	for members, want := range map[string]string{
		`"location":["p","q"],"property":[{"prp":"t","unit":"K"},"sky"],"result":[1,"a",2,"b",3,"c",4,"d",5,"e",6,` +
			`"f",7,"g",null,"h"]}`: "t (K): p[3 1] q[3]",
		`"location":[[1,1],[2,2],[3,3],[4,4]],"result":[1,2,3,4]}`: "result: [3 1]",
	} {
		obs, err := obsjson.Decode([]byte(days+members), nil)
		if err != nil {
			t.Fatal(err)
		}
		panels, err := panelsOf(obs)
		var got []string
		for _, p := range panels {
			got = append(got, p.label+":")
			for _, l := range p.lines {
				var lengths []int
				for _, run := range l.runs {
					lengths = append(lengths, len(run))
				}
				got = append(got, fmt.Sprint(l.label, lengths))
			}
		}
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
}

func TestRunWritesAPicture(t *testing.T) {
	input, output := filepath.Join(t.TempDir(), "in.json"), filepath.Join(t.TempDir(), "out.png")
	for text, height := range map[string]int{
		days + `"property":["x","y"],"result":[1,2,3,4,5,6,7,8]}`:   461,
		`{"type":"observation","datation":"2026-03-01","result":1}`: 230, `{"type":"observation","result":1}`: 0,
	} {
		if err := os.WriteFile(input, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := run(input, output); (err != nil) != (height == 0) {
			t.Fatalf("%s: got the error %v", text, err)
		} else if err != nil {
			continue
		}
		data, err := os.ReadFile(output)
		if config, decodeErr := png.DecodeConfig(strings.NewReader(string(data))); err != nil || decodeErr != nil ||
			config.Height != height {
			t.Errorf("got a height of %d (%v, %v), want %d", config.Height, err, decodeErr, height)
		}
	}
}
