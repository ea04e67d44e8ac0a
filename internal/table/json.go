package table

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/guess"
	"github.com/obsjson/obsjson/internal/table/guess/layout"
	"github.com/obsjson/obsjson/internal/table/guess/shape"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/records"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// This file leads through the reading of JSON.

// Items gives use each item of an input from its start, and stops at an error.
type Items func(use func(records.Item) error) error

// ItemsOf returns those of a parser's text.
func ItemsOf(p *syntax.Parser) Items {
	start := p.Mark()
	return func(use func(records.Item) error) error {
		p.Rewind(start)
		return p.EachItem(func(n syntax.Node,
			isInList bool) error {
			return use(records.Item{Node: n, IsInList: isInList})
		})
	}
}

var errEnough = errors.New("enough items")

// FromJSON reads a whole table in JSON.
func FromJSON(items Items, o *Options) (*Table, error) {
	m, err := o.pinned()
	if err != nil {
		return nil, err
	}
	var notes note.Collector
	l, wants := new(layout.Layout), func(string) bool { return true }
	if m != nil {
		headers := m.Headers()
		l.Records, wants = cmp.Or(m.Records, new(mapping.Records)),
			func(header string) bool { return slices.Contains(headers, header) }
	} else if found, err := o.findRecords(items, &notes); err != nil {
		return nil, err
	} else if l.Records, l.IsLone = &found.Records, found.IsLone; found.IsLone {
		wants = o.WantsOfEnvelope()
	}
	if l.Records.Shape == mapping.ObsJSON {
		l.Origin = layout.Ours
	}
	source := records.New(l.Records, wants, o.Limits)
	var s *sheet.Sheet
	if err = items(source.Add); err == nil {
		s, err = source.Sheet()
	}
	if err != nil {
		if m == nil && !errors.Is(syntax.AsFault(err).Err, syntax.ErrSyntax) {
			o.used(&mapping.Mapping{Version: mapping.Version, Records: l.Records})
			err = o.WithAdvice(err)
		}
		return nil, err
	}
	guess.RemarkOnPages(s, &notes)
	t, err := fromSheet(s, m, l, o, &notes)
	return t, o.WithAdvice(err)
}

func (o *Options) findRecords(items Items, notes *note.Collector) (shape.Found, error) {
	var finder shape.Finder
	path := &o.Records
	if err := items(func(item records.Item) error {
		if path = o.recordsPath(item); !finder.Add(item) {
			return errEnough
		}
		return nil
	}); err != nil && !errors.Is(err, errEnough) {
		return shape.Found{}, err
	}
	if o.Records != "" && o.Records[0] != '/' {
		return shape.Found{}, sheet.Refusef("found %s, expected a JSON Pointer such as /data (%s)",
			syntax.Quote(o.Records), note.Records)
	}
	if o.Records == "" {
		path = nil
	}
	found := finder.Best(path)
	if found.Shape == mapping.ObsJSON && o.Wide {
		found.Shape = ""
	}
	if found.Rivals != nil {
		notes.Warnf("the records at %s give no rows, as those at %s were taken; to choose, use %s",
			syntax.QuoteAll(found.Rivals), syntax.Quote(cmp.Or(found.Path, "/")), note.Records)
	}
	return found, nil
}

// recordsPath returns the options' pointer as a path from an item, without the steps that lead to that.
func (o *Options) recordsPath(item records.Item) *string {
	path := strings.TrimSuffix(o.Records, "/")
	if item.IsFeature {
		path = strings.TrimPrefix(path, "/features")
	}
	if rest, ok := strings.CutPrefix(path+"/", "/*/"); ok && item.IsInList {
		path = strings.TrimSuffix("/"+rest, "/")
	}
	if item.IsFeature && !strings.HasPrefix(path+"/", records.Properties+"/") {
		path = records.Properties + path
	}
	return &path
}
