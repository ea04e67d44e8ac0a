package table

import (
	"bytes"
	"cmp"
	"errors"
	"io"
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
		return p.EachItem(func(n syntax.Node, isInList bool) error {
			if name := n.Get("type"); name.IsA(syntax.String) && bytes.EqualFold(name.Bytes(), []byte("observation")) &&
				n.Member("result").Exists() {
				return syntax.Faultf(syntax.ErrInvalid, n.Offset(), "found an ObsJSON document, expected a row")
			}
			return use(records.Item{Node: n, IsInList: isInList})
		})
	}
}

var errEnough = errors.New("enough items")

// FromJSON reads a whole table in JSON.
func FromJSON(items Items, o *Options) (*Table, error) { return fromJSON(items, o, false) }

func wantedBy(m *mapping.Mapping) (*mapping.Records, func(header string) bool) {
	headers := m.Headers()
	return cmp.Or(m.Records, new(mapping.Records)), func(header string) bool { return slices.Contains(headers, header) }
}

func fromJSON(items Items, o *Options, hasLater bool) (*Table, error) {
	m, err := o.Pinned()
	if err != nil {
		return nil, err
	}
	var notes note.Collector
	l, wants := new(layout.Layout), func(string) bool { return true }
	if m != nil {
		l.Records, wants = wantedBy(m)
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
	s.HasLater = hasLater
	guess.RemarkOnPages(s, &notes)
	t, err := FromSheet(s, m, l, o, &notes)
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

// JSON is the Source for that.
type JSON struct{ io.Reader }

// OpenTable is that of Source.
func (j JSON) OpenTable(o *Options) (Pieces, error) {
	lines, err := NewLines(j.Reader, o)
	if err != nil {
		return nil, err
	}
	if lines.IsWhole() || !isOnLines(lines.rest[:lines.lastCut(lines.rest)]) {
		data, err := lines.All()
		return Only(Whole(func(use func(*Table) error) error {
			return withItems(data, 1, o, func(items Items) error {
				t, err := FromJSON(items, o)
				if err != nil {
					return err
				}
				return use(t)
			})
		})), err
	}
	var sample *Table
	if err := lines.Sample(o.Mapping == nil, func(text []byte, hasLater bool) error {
		return withItems(text, 1, o, func(items Items) (err error) {
			sample, err = fromJSON(items, o, hasLater)
			return err
		})
	}); err != nil {
		return nil, err
	}
	settled := o.Settle(sample)
	how, wants := wantedBy(sample.Mapping)
	return lines.Pieces(settled, func(c *Chunk, use func(*Table) error) error {
		return withItems(c.Text, c.Line, o, func(items Items) error {
			source := records.New(how, wants, o.Limits)
			source.StartBatch(c.Line, c.HasEarlier, c.HasLater)
			if err := items(source.Add); err != nil {
				return err
			}
			batch, err := source.Sheet()
			if err != nil {
				return err
			}
			return settled.Read(batch, use)
		})
	}), nil
}

// isOnLines reports whether the first line of a text is an object, and the last.
func isOnLines(text []byte) bool {
	text = bytes.Trim(text, " \t\r\n\x1e"+syntax.ByteOrderMark)
	first, _, _ := bytes.Cut(text, []byte{'\n'})
	for _, line := range [...][]byte{first, bytes.TrimLeft(text[bytes.LastIndexByte(text, '\n')+1:], "\x1e")} {
		if n, err := new(syntax.Parser).Parse(line, syntax.JSON, syntax.Unlimited()); err != nil ||
			n.Kind() != syntax.Object {
			return false
		}
	}
	return true
}

// withItems gives a fault its place in a text that starts on some line.
func withItems(text []byte, line int, o *Options, use func(Items) error) error {
	var p syntax.Parser
	err := p.Start(text, syntax.JSON, o.Limits)
	if err == nil {
		err = use(ItemsOf(&p))
	}
	if fault := (*syntax.Fault)(nil); errors.As(err, &fault) {
		if p.Locate(fault); fault.Line > 0 {
			fault.Line += line - 1
		}
	}
	return err
}
