package formats

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/omjson"
)

// Document is one document of an input in its own model, for a program that passes it on unchanged. Exactly one of
// Observation, Ilist and OMJSON is set.
type Document struct {
	Observation *obsjson.Observation
	Ilist       *obsjson.Ilist
	OMJSON      omjson.Document
	// Number counts the documents of a stream from 1. It is 0 for the rows of a table.
	Number int

	options *ReadOptions // with which it was read, if it was
}

// AsObservation returns the observation, or converts an Ilist or OM-JSON to one.
func (d Document) AsObservation() (*obsjson.Observation, []obsjson.Note, error) {
	switch {
	case d.Observation != nil:
		return d.Observation, nil, nil
	case d.Ilist != nil:
		o, notes := obsjson.FromIlist(d.Ilist)
		return o, d.placed(plainNotes(notes)), nil
	case d.OMJSON == nil:
		return nil, nil, bridge.Invalidf("the document is empty: it has no observation")
	}
	limits := optional.OrZero(d.options).Limits
	o, notes, err := omjson.Import(d.OMJSON, &limits)
	if err != nil {
		syntax.AsError[obsjson.Error](err).Document = d.Number
		return nil, nil, err
	}
	d.Observation, d.OMJSON = o, nil
	return o, d.placed(append(notes, d.rowlessWarning()...)), nil
}

// placed gives notes the number of the document.
func (d Document) placed(notes []obsjson.Note) []obsjson.Note {
	for i := range notes {
		notes[i].Document = d.Number
	}
	return notes
}

// list returns the rows of an observation or an Ilist, and nil for OM-JSON.
func (d Document) list() *obsjson.Ilist {
	if d.Observation != nil {
		return &d.Observation.Ilist
	}
	return d.Ilist
}

// rowlessWarning is for a document that has data, but none where results are expected.
func (d Document) rowlessWarning() []obsjson.Note {
	if d.options == nil || d.options.Table.AsStationList || d.list() == nil || d.list().Len() > 0 {
		return nil
	}
	keys := d.list().Features()
	if d.Observation != nil {
		keys = append(keys, slices.Sorted(maps.Keys(d.Observation.UserData()))...)
		if len(d.Observation.Parameters()) > 0 {
			keys = append(keys, "parameter")
		}
	}
	if len(keys) == 0 {
		return nil
	}
	const most = 20
	names := make([]string, min(len(keys), most))
	for i := range names {
		names[i] = fmt.Sprintf("%.80q", keys[i])
	}
	if len(keys) > most {
		names = append(names, fmt.Sprintf("and %d more", len(keys)-most))
	}
	input := d.options.Name
	if input != "" {
		input += ": "
	}
	var notes note.Collector
	notes.Warnf("%sa document gives no rows, as it has no results; it holds data under %s", input,
		strings.Join(names, ", "))
	return note.List[obsjson.Note](&notes)
}
