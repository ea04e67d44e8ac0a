package main

import (
	"cmp"
	"errors"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

func summaryFlags(f *flagSet, s *settings) {
	f.count(&s.mostShown, "limit", "show at most `N` series, taking places together if need be (default: 60)")
}

func summarize(j *job) error {
	isFirst := true
	return j.eachInputOnItsOwn(func(in input) error {
		var documents []formats.Document
		failure := j.readRows(in, func(d formats.Document) error {
			documents = append(documents, d)
			return nil
		})
		if documents == nil || failure != nil && !errors.Is(failure, errIncomplete) {
			return failure
		}
		merged, err := j.mergeDocuments(documents, obsjson.KeepBoth)
		if err != nil {
			return err
		}
		p := summaryPage{out: j.out, width: screenWidth}
		if len(j.files) > 1 {
			p.nameEachLine(in.name)
		}
		if !isFirst {
			say(j.out, "\n")
		}
		isFirst = false
		name := ""
		if o := merged.Observation; o != nil {
			name = cmp.Or(o.Name, o.ID)
		}
		p.print(in.name, name, len(documents),
			rowsOf(merged).Summarize(&obsjson.SummaryOptions{MaxSeries: j.mostShown}))
		return failure
	})
}
