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
	j.printsLast = true
	return j.eachInputOnItsOwn(func(in input) error {
		lists, summarizer := j.newMerger(obsjson.KeepBoth),
			obsjson.Summarizer{Options: obsjson.SummaryOptions{MaxSeries: j.mostShown}}
		name, documents, observations := "", 0, 0
		failure := j.readRows(in, func(d formats.Document) error {
			if !in.isBatch(d) || documents == 0 {
				documents++
			}
			if d.Ilist != nil && observations == 0 { // so that their names stay as they are
				return lists.add(d)
			}
			if observations++; lists.Ilist != nil {
				if err := summarizer.Add(j.asObservation(lists.Document)); err != nil {
					return err
				}
				lists.Ilist = nil
			}
			o := j.asObservation(d)
			name = cmp.Or(name, o.Name, o.ID)
			return summarizer.Add(o)
		})
		if documents == 0 || failure != nil && !errors.Is(failure, errIncomplete) {
			return failure
		}
		summary := summarizer.Summary()
		if lists.Ilist != nil {
			summary = lists.Ilist.Summarize(&summarizer.Options)
		}
		p := summaryPage{out: j.out, width: screenWidth}
		if len(j.files) > 1 {
			p.nameEachLine(in.name)
		}
		if !isFirst {
			say(j.out, "\n")
		}
		isFirst = false
		p.print(in.name, name, documents, summary)
		return failure
	})
}
