package sample

import (
	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/table"
)

// InBatches makes a short table a long one: its sample and its batches have so many bytes.
func InBatches(source obsjson.TableSource, sample, batch int) obsjson.TableSource {
	return obsjson.TableSource(table.HandleOf(resized{table.Handle(source).Source(), sample, batch}))
}

type resized struct {
	table.Source
	sample, batch int
}

// OpenTable is that of table.Source.
func (r resized) OpenTable(o *table.Options) (table.Pieces, error) {
	o.SampleBytes, o.BatchBytes = r.sample, r.batch
	return r.Source.OpenTable(o)
}

// Warnings returns those among some notes, each on a line.
func Warnings(notes []obsjson.Note) (lines string) {
	for _, n := range notes {
		if n.IsWarning() {
			lines += n.Message + "\n"
		}
	}
	return lines
}
