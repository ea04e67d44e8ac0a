// Command bench measures obsjson beside the general-purpose codecs, in one run on one core,
// and prints the tables of docs/performance.md.
//
//	go run . [flags] [varied] [floors] [peers] [structs] [rows] [detour] [sizes] [packed]
//		[growth] [operations] [tables] [large] [parquet FILE...]
//
// The last two run only if they are named, and need npm. Large uses all cores, and 6 GB in the temporary folder.
package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"log"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
)

var (
	folder = flag.String("data", "../../shared/bench",
		"`folder` of grid, sparse, track and message.json; absent ones are generated")
	only      = flag.String("only", "", "measure only the documents whose `name` starts so")
	seed      = flag.Uint64("seed", 1, "from which the documents of varied and floors are made")
	count     = flag.Int("count", 60, "how many messages, and how many large documents, varied makes")
	megabytes = flag.Int("megabytes", 100, "the size of each of tables")
	isVerbose = flag.Bool("v", false, "have varied print each document's figures too")
	rounds    = flag.Int("rounds", 9, "rounds of which the median counts")
	each      = flag.Duration("time", 150*time.Millisecond, "least time for a task in each round")
)

func main() {
	flag.Parse()
	runtime.GOMAXPROCS(1)
	tables := flag.Args()
	if len(tables) == 0 {
		tables = []string{"varied", "floors", "peers", "structs", "rows", "detour", "sizes", "packed", "growth",
			"operations", "tables"}
	}
	for i, table := range tables {
		fmt.Printf("\n## %s\n\n", table)
		if table == "parquet" {
			if err := printParquet(tables[i+1:]); err != nil {
				log.Fatal(err)
			}
			return
		}
		var documents []document
		var err error
		if !slices.Contains([]string{"varied", "floors", "tables", "large"}, table) {
			documents = chosenDocuments()
		}
		switch table {
		case "varied":
			err = printVaried(*seed, *count)
		case "floors":
			err = printFloors(*seed)
		case "peers":
			err = printRaces(documents, races, "Fastest peer")
		case "structs":
			err = printRaces(documents, structRaces, "Fastest peer")
		case "rows":
			err = printRaces(documents, rowRaces, "Beside")
		case "detour":
			err = printRaces(documents, detours, "Through")
		case "sizes":
			err = printSizes(documents)
		case "packed":
			err = printPacked(documents)
		case "growth":
			err = printGrowth(growthTasks)
		case "operations":
			err = printGrowth(operationTasks)
		case "tables":
			err = printTables()
		case "large":
			err = printLarge()
		default:
			err = fmt.Errorf("unknown table %q", table)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}

func chosenDocuments() []document {
	documents, err := loadDocuments(*folder)
	if err != nil {
		log.Fatal(err)
	}
	documents = slices.DeleteFunc(documents, func(d document) bool { return !strings.HasPrefix(d.name, *only) })
	for _, d := range documents {
		if d.generated {
			fmt.Printf("%s is generated.\n", d.name)
		}
	}
	return documents
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func header(cells ...string) {
	row(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func printRaces(documents []document, racesOf func(document) ([]race, error), rival string) error {
	header("Job", "Document", "obsjson", "Memory", "Allocations", rival, "Ratio")
	var all []race
	var jobs []string
	for _, d := range documents {
		races, err := racesOf(d)
		if err != nil {
			return err
		}
		for _, r := range races {
			if all = append(all, r); !slices.Contains(jobs, r.job) {
				jobs = append(jobs, r.job)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b race) int { return slices.Index(jobs, a.job) - slices.Index(jobs, b.job) })
	for _, r := range all {
		o, err := r.run()
		if err != nil {
			return err
		}
		o.print()
	}
	return nil
}

// outcome is what a race measured.
type outcome struct {
	job, document, peer string // the peer is the fastest
	ours, theirs        cost
}

func (r race) run() (outcome, error) {
	costs, err := measure(r.tasks, *rounds, *each)
	if err != nil {
		return outcome{}, err
	}
	best := 1
	for i := 2; i < len(costs); i++ {
		if costs[i].ratio < costs[best].ratio {
			best = i
		}
	}
	return outcome{r.job, r.document, r.tasks[best].name, costs[0], costs[best]}, nil
}

func (o outcome) ratio() float64 { return o.theirs.ratio }

func times(ratio float64) string { return fmt.Sprintf("%.2f×", ratio) }

func (o outcome) print(more ...string) {
	row(append([]string{o.job, o.document, duration(o.ours.time), size(o.ours.bytes),
		fmt.Sprintf("%.0f", o.ours.allocs),
		o.peer + " " + duration(o.theirs.time), times(o.ratio())}, more...)...)
}

func printSizes(documents []document) error {
	header("Bytes, raw / gzipped", "json", "cbor", "cbor-compact", "cbor-tiny")
	for _, d := range documents {
		if d.isRespelt {
			continue
		}
		o, err := obsjson.Decode(d.json, nil)
		if err != nil {
			return err
		}
		cells := []string{d.name}
		for _, format := range []obsjson.Format{obsjson.JSON, obsjson.CBOR, obsjson.CBORCompact, obsjson.CBORTiny} {
			data, err := o.AppendTo(nil, &obsjson.EncodeOptions{Format: format})
			var zipped bytes.Buffer
			w := gzip.NewWriter(&zipped)
			if err := errors.Join(err, drop(w.Write(data)), w.Close()); err != nil {
				return err
			}
			cells = append(cells, fmt.Sprintf("%d / %d", len(data), zipped.Len()))
		}
		row(cells...)
	}
	return nil
}

// printGrowth keeps both sizes in memory throughout, so that the collector treats them alike.
func printGrowth(tasksOf func(hours int) ([]task, error)) error {
	small, smallErr := tasksOf(gridHours)
	large, largeErr := tasksOf(10 * gridHours)
	if err := errors.Join(smallErr, largeErr); err != nil {
		return err
	}
	header("Task", "235,278 cells", "2,352,780 cells", "Time", "Memory")
	for i := range small {
		costs, err := measure([]task{small[i], large[i]}, min(*rounds, 5), 4**each)
		if err != nil {
			return err
		}
		row(small[i].name, duration(costs[0].time)+", "+size(costs[0].bytes),
			duration(costs[1].time)+", "+size(costs[1].bytes),
			fmt.Sprintf("%.1f×", float64(costs[1].time)/float64(costs[0].time)),
			fmt.Sprintf("%.1f×", costs[1].bytes/costs[0].bytes))
	}
	return nil
}
