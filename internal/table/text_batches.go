package table

import (
	"cmp"
	"io"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/delimited"
)

// Text is the Source for delimited text.
type Text struct{ io.Reader }

// OpenTable is that of Source.
func (t Text) OpenTable(o *Options) (Pieces, error) {
	m, err := o.Pinned()
	if err != nil {
		return nil, err
	}
	lines, err := NewLines(t.Reader, o)
	if err != nil {
		return nil, err
	}
	if lines.IsWhole() || m != nil && m.File == nil {
		return Only(Whole(func(use func(*Table) error) error {
			table, err := FromText(lines.rest, o)
			if err != nil {
				return err
			}
			return use(table)
		})), nil
	}
	encoding := o.Encoding
	if m != nil {
		encoding = m.File.Encoding
	}
	decodedFrom := ""
	if decoded, err := lines.FromUTF16(encoding); err != nil {
		return nil, err
	} else if decoded != nil {
		lines, decodedFrom = decoded, cmp.Or(encoding, "utf-16")
	}
	var r textReader
	var sample *Table
	lines.HasQuotes = true
	if err := lines.Sample(m == nil, func(text []byte, hasLater bool) (err error) {
		r = textReader{options: o, pinned: m, decodedFrom: decodedFrom, hasLater: hasLater}
		sample, err = r.table(text)
		return err
	}); err != nil {
		return nil, err
	}
	s := delimited.Scanner{Text: lines.rest, Line: 1}
	for s.Line < r.head.FirstLine() && s.Pos < len(s.Text) {
		s.SkipLine()
	}
	lines.skip(s.Pos, s.Line-1)
	settled, head := o.Settle(sample), r.head.WithoutText()
	if encoding = sample.Mapping.File.Encoding; decodedFrom != "" {
		encoding = ""
	}
	return lines.Pieces(settled, func(c *Chunk, use func(*Table) error) error {
		text, err := delimited.Decode(c.Text, encoding)
		if err != nil {
			syntax.AsFault(err).Line += c.Line - 1
			return err
		}
		batch, err := head.Batch(text, c.Line, c.HasEarlier, c.HasLater)
		if err != nil {
			return err
		}
		return settled.Read(batch, use)
	}), nil
}
