package sheet

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// Melt returns a sheet in which some columns have become rows. Each row comes once for each of them, unless keep
// declines it. The sheet has the others, then a column of the melted cells, and then one with the label of the column
// that each is from.
func (s *Sheet) Melt(others, melted []*Column, labels []string, keep func(row, which int) bool) *Sheet {
	long := *s
	long.Columns, long.Extra = nil, slices.Clip(s.Extra)
	labelSpans := make([]Span, len(labels))
	for i, label := range labels {
		start := len(long.Text) + len(long.Extra)
		long.Extra = append(long.Extra, label...)
		labelSpans[i] = Span{uint32(start), uint32(start + len(label))}
	}
	var rows []uint32
	values, from := Column{Label: melted[0].Name() + "…" + melted[len(melted)-1].Name()}, Column{Label: "the header"}
	for row := range s.Rows() {
		for which, c := range melted {
			if !keep(row, which) {
				continue
			}
			rows = append(rows, uint32(row))
			values.Spans, from.Spans = append(values.Spans, c.Spans[row]), append(from.Spans, labelSpans[which])
			if s.IsTyped {
				values.Kinds, from.Kinds = append(values.Kinds, c.Kinds[row]), append(from.Kinds, Number)
			}
		}
	}
	long.Lines, long.RowOffsets = keyset.Gather(s.Lines, rows), keyset.Gather(s.RowOffsets, rows)
	for _, c := range others {
		own := *c
		own.Spans, own.Kinds, own.offsets = keyset.Gather(c.Spans, rows), keyset.Gather(c.Kinds, rows),
			keyset.Gather(c.offsets, rows)
		own.sheet, own.padded, long.Columns = &long, map[int]Span{}, append(long.Columns, &own)
		for i := 0; i < len(rows) && len(c.padded) > 0; i++ {
			if span, ok := c.padded[int(rows[i])]; ok {
				own.padded[i] = span
			}
		}
	}
	for _, c := range []*Column{&values, &from} {
		c.sheet, c.at, c.key = &long, melted[0].at, melted[0].key
		long.Columns = append(long.Columns, c)
	}
	return &long
}
