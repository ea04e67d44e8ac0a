package table

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/delimited"
	"github.com/obsjson/obsjson/internal/table/guess"
	"github.com/obsjson/obsjson/internal/table/guess/layout"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file leads through the reading of delimited text.

// ReadAtMost reads to the end, and stops as soon as the limit on size is passed.
func ReadAtMost(r io.Reader, limits syntax.Limits) (data []byte, err error) {
	limited := io.LimitReader(r, int64(limits.MaxBytes)+1)
	if size := likelySize(r); size > 0 && size <= int64(limits.MaxBytes) {
		// A buffer that grows as it fills takes over twice the memory.
		buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
		_, err = buffer.ReadFrom(limited)
		data = buffer.Bytes()
	} else {
		data, err = io.ReadAll(limited)
	}
	if err == nil && len(data) > limits.MaxBytes {
		err = limits.TooLarge()
	}
	return data, err
}

// likelySize returns the size of a file, or of a reader of bytes in memory, and else 0.
func likelySize(r io.Reader) int64 {
	switch r := r.(type) {
	case interface{ Len() int }:
		return int64(r.Len())
	case interface{ Stat() (fs.FileInfo, error) }:
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

// FromText reads a whole table in delimited text. An error is a *syntax.Fault.
func FromText(data []byte, o *Options) (*Table, error) {
	m, err := o.Pinned()
	if err != nil {
		return nil, err
	}
	return (&textReader{options: o, pinned: m}).table(data)
}

func (r *textReader) table(data []byte) (*Table, error) {
	s, err := r.read(data)
	if err != nil {
		r.draft(s)
		return nil, r.options.WithAdvice(err)
	}
	s.HasLater = r.hasLater
	t, err := FromSheet(s, r.pinned, r.layout, r.options, &r.notes)
	return t, r.options.WithAdvice(err)
}

// textReader cuts a text into a sheet, by a mapping's file or by one that it guesses.
type textReader struct {
	options *Options
	pinned  *mapping.Mapping // may be nil
	layout  *layout.Layout   // of a guess
	head    *delimited.Head
	notes   note.Collector

	// These are for a sample. Its encoding is named if it has already been decoded.
	decodedFrom string
	hasLater    bool
}

// read may return with an error the rows that came before it, for a draft.
func (r *textReader) read(data []byte) (*sheet.Sheet, error) {
	o := r.options
	if r.pinned != nil && r.pinned.File == nil {
		return nil, sheet.Refusef(`the input is delimited text, but the mapping (%s) has no "file" `+
			`to say how that is cut`, note.Mapping)
	}
	encoding := ""
	if r.decodedFrom == "" {
		encoding = r.encodingOf(data)
	}
	text, fault := delimited.Decode(data, encoding)
	if fault != nil && encoding == delimited.Windows1252 && o.Encoding == "" && r.pinned == nil {
		syntax.AsFault(fault).Message = "the text is neither UTF-8 nor Windows-1252; " + delimited.EncodingHint().Text
	}
	if fault != nil && (r.pinned != nil || o.MappingUsed == nil) {
		return nil, fault
	} else if fault != nil {
		text = bytes.ToValidUTF8(data, []byte("?"))
	}
	if len(text) > math.MaxInt32-1 {
		return nil, o.Limits.TooLarge()
	}
	var err error
	if r.pinned != nil {
		r.head, err = delimited.Open(text, r.pinned.File, r.pinned.Headers(), o.Limits)
	} else if fault = cmp.Or(fault, r.guessLayout(text, cmp.Or(r.decodedFrom, encoding))); r.layout != nil {
		var headers []string
		if r.layout.File.HeaderLine == 0 || r.layout.File.ByPosition {
			headers = r.layout.Names
		}
		r.head, err = delimited.Open(text, &r.layout.File, headers, o.Limits)
	}
	if r.head == nil {
		return nil, cmp.Or(fault, err)
	}
	s, err := r.head.Rows(func(done float64) {
		if o.Progress != nil && !r.hasLater {
			o.Progress(done * scanShare)
		}
	})
	if err = cmp.Or(fault, err); err == nil && r.pinned == nil {
		err = r.checkPreamble(s)
	}
	return s, err
}

func (r *textReader) encodingOf(data []byte) string {
	encoding := r.options.Encoding
	if r.pinned != nil {
		encoding = r.pinned.File.Encoding
	}
	switch {
	case encoding == "" && r.pinned == nil:
		if encoding = delimited.DetectEncoding(data); encoding == delimited.Windows1252 {
			r.notes.Warnf("the text is not UTF-8, and is read as Windows-1252; if that is wrong, %s",
				delimited.EncodingHint())
		}
	case delimited.IsLikelyUTF8(data, encoding):
		r.notes.Warnf("the text is read as %s, as asked, but looks like UTF-8 (%s)", encoding, note.Encoding)
	}
	return encoding
}

// guessLayout may leave a layout with its fault, for a draft.
func (r *textReader) guessLayout(text []byte, encoding string) (err error) {
	if r.layout, err = layout.Find(text, r.layoutOptions()); r.layout != nil {
		r.layout.File.Encoding = encoding
	}
	for i := 0; err != nil && r.layout != nil && i < len(r.layout.Names); i++ {
		r.layout.Names[i] = fmt.Sprint("column_", i+1)
	}
	if err != nil && (r.options.MappingUsed == nil || r.layout != nil && len(r.layout.Names) == 0) {
		r.layout = nil
	}
	return err
}

func (r *textReader) layoutOptions() *layout.Options {
	o := r.options
	return &layout.Options{Separator: o.Separator, HeaderLine: o.HeaderLine, UnitsLine: o.UnitsLine, Columns: o.Columns,
		Named: o.NamedColumns(), Limits: o.Limits}
}

// draft guesses from the rows before a fault, if a mapping is wanted. There may be none.
func (r *textReader) draft(s *sheet.Sheet) {
	if s != nil && r.pinned == nil && r.options.MappingUsed != nil {
		result, _ := guess.Table(s, r.layout, &r.options.Options, nil) // the first fault is the one to report
		r.options.used(result.Mapping)
	}
}

// checkPreamble looks for a second table among the lines above the header. A few such lines may be the
// history of a station, but many are data that would be lost from the rows.
func (r *textReader) checkPreamble(s *sheet.Sheet) error {
	const mostRows = 20
	rows, first, run := 0, 0, 0 // the longest run of such lines, and the one at hand
	dialect := delimited.DialectOf(r.layout.File.Separator)
	for _, remark := range s.Preamble {
		if run++; remark.Line > s.HeaderLine || !looksLikeRow(dialect, []byte(remark.Text)) {
			run = 0
		} else if run > rows {
			rows, first = run, remark.Line-run+1
		}
	}
	message := fmt.Sprintf("%d lines from line %d on look like the rows of another table, above the header on line %d",
		rows, first, s.HeaderLine)
	switch {
	case r.layoutOptions().PlacesHeader():
	case rows > mostRows:
		fault := syntax.Faultf(syntax.ErrInvalid, -1,
			"%s; put each table in a file of its own, or choose the lower (%s)", message, note.HeaderLine)
		fault.Line, fault.Column = first, 1
		return fault
	case rows > 1:
		r.notes.At(note.Place{Line: first}).Warnf("%s; they give no results", message)
	}
	return nil
}

// looksLikeRow is true of a line that starts with a time, or has a date and another typed cell.
func looksLikeRow(dialect delimited.Dialect, line []byte) bool {
	var r delimited.Record
	s := delimited.Scanner{Dialect: dialect, Text: line}
	if delimited.CommentMark(line) > 0 || !s.NextLoosely(&r, len(line)) {
		return false
	}
	cells := s.ShapesOf(&r)
	return len(cells) > 1 && cells[0] >= lex.Digits || tally.Count(cells, lex.Shape.IsTyped) > 1 &&
		slices.Contains(cells, lex.Date)
}
