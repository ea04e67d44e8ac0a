package main

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/obsjson/obsjson"
)

func must[T any](tb testing.TB) func(T, error) T {
	return func(value T, err error) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

// A race is fair only if each peer's struct holds all that we read.
func TestPeersReadTheWholeDocument(t *testing.T) {
	fx := must[codec](t)(cborPeer())
	for _, folder := range []string{*folder, t.TempDir()} {
		documents := must[[]document](t)(loadDocuments(folder))
		for i := range uint64(40) {
			documents = append(documents, newGenerator(7, i).vary(false).message(),
				newGenerator(7, i).vary(true).document("large", 20, 2, 3))
		}
		for _, d := range documents {
			want := must[*obsjson.Observation](t)(obsjson.Decode(d.json, nil))
			for _, peer := range append(jsonPeers, fx) {
				theirs := d.newStruct()
				if err := json.Unmarshal(d.json, theirs); err != nil {
					t.Fatal(err)
				}
				again := d.newStruct()
				if err := peer.unmarshal(must[[]byte](t)(peer.marshal(theirs)), again); err != nil {
					t.Fatal(err)
				}
				got := must[*obsjson.Observation](t)(obsjson.Decode(must[[]byte](t)(peer.marshal(again)), nil))
				if diff := got.Diff(want, nil); diff != "" {
					t.Errorf("%s through %s: %s", d.name, peer.name, diff)
				}
			}
		}
	}
}

func allRaces(tb testing.TB, d document) (all []race) {
	for _, racesOf := range []func(document) ([]race, error){races, structRaces, rowRaces, detours} {
		all = append(all, must[[]race](tb)(racesOf(d))...)
	}
	return all
}

func TestEveryTaskRuns(t *testing.T) {
	tasks := append(must[[]task](t)(growthTasks(50)), must[[]task](t)(operationTasks(50))...)
	for _, r := range must[[]race](t)(tableRaces(20_000)) {
		tasks = append(tasks, r.tasks...)
	}
	for _, d := range must[[]document](t)(loadDocuments(t.TempDir())) {
		for _, r := range allRaces(t, d) {
			tasks = append(tasks, r.tasks...)
		}
	}
	for _, f := range floors {
		if f.class != "grid" {
			tasks = append(tasks, must[race](t)(f.race(1)).tasks...)
		}
	}
	if costs := must[[]cost](t)(measure(tasks, 1, 0)); len(costs) != len(tasks) {
		t.Errorf("got %d costs for %d tasks", len(costs), len(tasks))
	}
}

func benchmark(b *testing.B, prefix string, tasks []task) {
	for _, t := range tasks {
		b.Run(prefix+"/"+t.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := t.run(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkPeers(b *testing.B) {
	for _, d := range must[[]document](b)(loadDocuments(*folder)) {
		for _, r := range allRaces(b, d) {
			benchmark(b, r.job+"/"+r.document, r.tasks)
		}
	}
}

func BenchmarkFloors(b *testing.B) {
	for _, f := range floors {
		r := must[race](b)(f.race(*seed))
		benchmark(b, r.job+"/"+r.document, r.tasks)
	}
}

func benchmarkSizes(b *testing.B, tasksOf func(int) ([]task, error)) {
	for _, hours := range []int{gridHours, 10 * gridHours} {
		benchmark(b, fmt.Sprint(27*hours), must[[]task](b)(tasksOf(hours)))
	}
}

func BenchmarkGrowth(b *testing.B)     { benchmarkSizes(b, growthTasks) }
func BenchmarkOperations(b *testing.B) { benchmarkSizes(b, operationTasks) }

func TestEachRivalOfPackedReadsWhatItWrote(t *testing.T) {
	track := must[[]document](t)(loadDocuments(t.TempDir()))[2]
	rivals := must[[]rival](t)(packedRivals(track))
	for _, r := range rivals {
		if err := r.decode(r.data); err != nil || len(r.data) < len(rivals[0].data) {
			t.Errorf("%s: %d bytes against %d packed, error %v", r.name, len(r.data), len(rivals[0].data), err)
		}
	}
}
