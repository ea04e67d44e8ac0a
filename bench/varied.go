package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
)

// This file has the tables of generated documents. Each document is made when its turn comes, so that the others do
// not stand in the heap and slow every collection.

// printVaried reports the worst, the median and the best ratio of each job, over documents with traits drawn at random.
func printVaried(seed uint64, count int) error {
	header("Job", "Documents", "Worst", "Median", "Best", "The worst is")
	for _, class := range []string{"message", "large"} {
		var jobs []string
		outcomes := map[string][]outcome{}
		for i := range count {
			g := newGenerator(seed, uint64(i)).vary(class == "large")
			if !strings.HasPrefix(class, *only) {
				break
			}
			d := map[string]func() document{"message": g.message, "large": g.large}[class]()
			all, err := races(d)
			for _, r := range all {
				o, runErr := r.run()
				if err = errors.Join(err, runErr); outcomes[r.job] == nil {
					jobs = append(jobs, r.job)
				}
				if outcomes[r.job] = append(outcomes[r.job], o); *isVerbose && err == nil {
					o.print()
				}
			}
			if err != nil {
				return fmt.Errorf("%s: %w", d.name, err)
			}
		}
		for _, job := range jobs {
			all := outcomes[job]
			slices.SortFunc(all, func(a, b outcome) int { return cmp.Compare(a.ratio(), b.ratio()) })
			row(job, fmt.Sprint(len(all), " ", class), times(all[0].ratio()), times(all[len(all)/2].ratio()),
				times(all[len(all)-1].ratio()), all[0].document)
		}
	}
	return nil
}

// floor is the least ratio that a job on one kind of document is to keep.
type floor struct {
	job, class string
	traits     []string
	least      float64
}

var floors = []floor{
	{jsonDecode, "message", nil, 1.4}, {jsonDecode, "message", []string{"sorted keys"}, 1.4},
	{jsonDecode, "message", []string{"shuffled keys"}, 1.4},
	{jsonDecode, "message", []string{"Python's escapes", "spaced"}, 1.2},
	{jsonDecode, "message", []string{"PHP's escapes"}, 1.2},
	{jsonDecode, "message", []string{"periods"}, 1.2}, {jsonDecode, "message", []string{"user data"}, 1.2},
	{jsonDecode, "message", []string{"a feature and order"}, 1.2},
	{jsonDecode, "stream", nil, 1.2}, {jsonDecode, "stream", []string{"id and name"}, 1.2},
	{jsonDecode, "stream", []string{"sensors"}, 1.2},
	{jsonDecode, "grid", []string{"exponents"}, 1.5}, {jsonDecode, "grid", []string{"17 digits"}, 1.5},
	{jsonDecode, "grid", []string{"thousandths"}, 1.5}, {jsonDecode, "grid", []string{"sparse", "spaced"}, 2.5},
	{jsonDecode, "grid", []string{"track", "altitudes"}, 2.5}, {jsonDecode, "grid", []string{"track", "offsets"}, 2.5},
	{jsonEncode, "grid", []string{"thousandths"}, 2}, {jsonEncode, "grid", []string{"17 digits"}, 1},
	{jsonEncode, "grid", []string{"float32"}, 1}, {cborDecode, "message", nil, 2},
}

func (f floor) race(seed uint64) (race, error) {
	g := newGenerator(seed, 0, f.traits...)
	d := g.document(f.class, 1, 1, 3)
	switch {
	case f.class == "stream":
		return streamRace(g, d), nil
	case g.has("track"):
		d = g.document(f.class, 13_209, 1, 3)
	case f.class == "grid":
		d = g.document(f.class, gridHours, 3, 9)
	}
	all, err := races(d)
	if err != nil {
		return race{}, err
	}
	return all[slices.IndexFunc(all, func(r race) bool { return r.job == f.job })], nil
}

func printFloors(seed uint64) error {
	header("Job", "Document", "obsjson", "Memory", "Allocations", "Fastest peer", "Ratio", "Floor")
	for _, f := range floors {
		if !strings.HasPrefix(f.class, *only) {
			continue
		}
		r, err := f.race(seed)
		if err != nil {
			return err
		}
		o, err := r.run()
		if err != nil {
			return err
		}
		o.print(fmt.Sprintf("%v×%s", f.least, map[bool]string{true: ", missed"}[o.ratio() < f.least]))
	}
	return nil
}

// streamRace has 5,000 messages like a given one, each with its own values. The peers read them line by line.
// With sensors, their properties differ too.
func streamRace(g *generator, like document) race {
	var stream []byte
	for range 5000 {
		stream = append(append(stream, g.document("", 1, 1, 3).json...), '\n')
	}
	tasks := []task{{"obsjson", func() error {
		for decoder := obsjson.NewDecoder(bytes.NewReader(stream), nil); ; {
			if _, err := decoder.Decode(); errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
		}
	}}}
	for _, peer := range jsonPeers {
		tasks = append(tasks, task{peer.name, func() error {
			lines := bufio.NewScanner(bytes.NewReader(stream))
			for lines.Scan() {
				if err := peer.unmarshal(lines.Bytes(), like.newStruct()); err != nil {
					return err
				}
			}
			return lines.Err()
		}})
	}
	return race{jsonDecode, like.name, tasks}
}
