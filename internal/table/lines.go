package table

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/delimited"
)

// This file cuts a long text into pieces of whole lines.

// Sizes returns how many bytes of a text make the sample from which a mapping is guessed, and how many a batch.
func (o *Options) Sizes() (sample, batch int) {
	return cmp.Or(o.SampleBytes, 8<<20), cmp.Or(o.BatchBytes, 512<<10)
}

// Lines is an input that is read a piece at a time.
type Lines struct {
	input   io.Reader
	options *Options
	// HasQuotes means that a line break may stand within quotes.
	HasQuotes bool
	// Cut, if set, returns where the last whole row of a text ends, or 0.
	Cut func(text []byte) int

	rest       []byte // read, and in no piece yet
	isEnd      bool   // of the input
	isDone     bool
	hasEarlier bool
	line       int
	offset     int64
}

// NewLines reads as much as makes the sample.
func NewLines(input io.Reader, o *Options) (_ *Lines, err error) {
	l := &Lines{input: input, options: o, line: 1}
	size, _ := o.Sizes()
	for step := 64 << 10; err == nil && !l.isEnd && len(l.rest) <= size; step *= 4 {
		err = l.fill(min(step, size+1))
	}
	return l, err
}

// fill reads until rest has so many bytes, or the input ends.
func (l *Lines) fill(size int) error {
	if len(l.rest) >= size || l.isEnd {
		return nil
	}
	buffer := make([]byte, size)
	have := copy(buffer, l.rest)
	for idle := 0; have < size && !l.isEnd; idle++ {
		count, err := l.input.Read(buffer[have:])
		if have += count; count > 0 {
			idle = 0
		}
		if l.isEnd = errors.Is(err, io.EOF); err != nil && !l.isEnd {
			return err
		} else if idle == 100 {
			return io.ErrNoProgress
		}
	}
	if l.rest = buffer[:have]; l.options.HasMaxBytes && l.offset+int64(have) > int64(l.options.Limits.MaxBytes) {
		return l.options.Limits.TooLarge()
	}
	return nil
}

// All returns what has been read, and the rest of the input, within the limit on size.
func (l *Lines) All() ([]byte, error) {
	if l.isEnd && len(l.rest) <= l.options.Limits.MaxBytes {
		return l.rest, nil
	}
	return ReadAtMost(l.remaining(), l.options.Limits)
}

// FromUTF16 returns the same lines in UTF-8, as in UTF-16 a byte does not tell where a line ends. It returns nil if
// they are in another encoding.
func (l *Lines) FromUTF16(encoding string) (*Lines, error) {
	order := delimited.UTF16Order(l.rest, encoding)
	if order == nil {
		return nil, nil
	}
	return NewLines(syntax.NewUTF16Reader(bufio.NewReader(l.remaining()), order), l.options)
}

// IsWhole reports whether all the input has been read.
func (l *Lines) IsWhole() bool { return l.isEnd }

func (l *Lines) remaining() io.Reader {
	if l.isEnd {
		return bytes.NewReader(l.rest)
	}
	return io.MultiReader(bytes.NewReader(l.rest), l.input)
}

// peek returns whole lines of about a size, or all that is left.
func (l *Lines) peek(size int) (text []byte, hasLater bool, _ error) {
	for ; ; size = min(2*size, l.options.Limits.MaxBytes) {
		if err := l.fill(size + 1); err != nil {
			return nil, false, err
		}
		if len(l.rest) <= size {
			return l.rest, false, nil
		}
		if end := l.lastCut(l.rest[:size]); end > 0 {
			return l.rest[:end:end], true, nil
		}
		if size >= l.options.Limits.MaxBytes {
			fault := l.options.Limits.TooLarge()
			fault.Line, fault.Column = l.line, 1
			return nil, false, fault
		}
	}
}

// lastCut returns where the last line that is not blank ends, or 0. It prefers one that seems to be outside quotes.
func (l *Lines) lastCut(text []byte) int {
	const farthest = 64 << 10
	if l.Cut != nil {
		return l.Cut(text)
	}
	lineEnd := byte('\n')
	if bytes.IndexByte(text, '\n') < 0 {
		lineEnd, text = '\r', text[:len(text)-1]
	}
	last, quotes := 0, 0
	if l.HasQuotes {
		quotes = bytes.Count(text, []byte{'"'})
	}
	for end := len(text); end > 0 && (last == 0 || last-end < farthest); {
		at := bytes.LastIndexByte(text[:end], lineEnd)
		if at <= 0 {
			break
		}
		if l.HasQuotes {
			quotes -= bytes.Count(text[at:end], []byte{'"'})
		}
		if before := bytes.TrimSuffix(text[:at], []byte{'\r'}); len(before) > 0 && before[len(before)-1] != lineEnd {
			if last = max(last, at+1); quotes%2 == 0 {
				return at + 1
			}
		}
		end = at
	}
	return last
}

// Sample gives use the first lines, and reports its error. If the input can seek, use is first given them with some
// lines from all over the rest. A fault may come of where the lines end, so it is also given twice as many.
func (l *Lines) Sample(withOthers bool, use func(text []byte, hasLater bool) error) error {
	size, _ := l.options.Sizes()
	text, hasLater, err := l.peek(size)
	if err != nil {
		return err
	}
	if others := l.others(size / 128); withOthers && others != nil && use(slices.Concat(text, others), true) == nil {
		return nil
	}
	if err = use(text, hasLater); err == nil || !hasLater {
		return err
	}
	if text, hasLater, err = l.peek(2*size + 1024); err != nil {
		return err
	}
	return use(text, hasLater)
}

// others returns lines from some places in the rest of an input that can seek.
func (l *Lines) others(size int) (text []byte) {
	const places = 16
	file, length, err := Section(l.input)
	if err != nil {
		l.input = failingReader{err}
	}
	step := length / places
	for i := int64(0); i < places && file != nil && step >= int64(size); i++ {
		window := make([]byte, size)
		count, _ := file.ReadAt(window, i*step) // a failure will come again, in its turn
		if window = window[:count]; bytes.Count(window, []byte{'\n'}) > 1 {
			text = append(text, window[bytes.IndexByte(window, '\n')+1:bytes.LastIndexByte(window, '\n')+1]...)
		}
	}
	return text
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }

// Section returns the rest of an input, or nil if that cannot seek. It leaves the input where it is.
func Section(input io.Reader) (_ io.ReaderAt, size int64, _ error) {
	file, canSeek := input.(interface {
		io.Seeker
		io.ReaderAt
	})
	if !canSeek {
		return nil, 0, nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, 0, nil
	}
	end, err := file.Seek(0, io.SeekEnd)
	if _, backErr := file.Seek(start, io.SeekStart); err != nil || backErr != nil {
		return nil, 0, backErr
	}
	return io.NewSectionReader(file, start, end-start), end - start, nil
}

// skip passes over the start of the text, which has so many lines.
func (l *Lines) skip(length, lines int) {
	l.rest, l.offset, l.line = l.rest[length:], l.offset+int64(length), l.line+lines
}

// Chunk is some whole lines.
type Chunk struct {
	Text                 []byte
	Line                 int   // its first
	Offset               int64 // in the input
	HasEarlier, HasLater bool
}

// Next returns as many as make a batch, or io.EOF.
func (l *Lines) Next() (*Chunk, error) {
	if l.isDone {
		return nil, io.EOF
	}
	_, size := l.options.Sizes()
	text, hasLater, err := l.peek(size)
	if err != nil {
		return nil, err
	}
	c := &Chunk{text, l.line, l.offset, l.hasEarlier, hasLater}
	lines := bytes.Count(text, []byte{'\n'})
	if lines == 0 {
		lines = bytes.Count(text, []byte{'\r'})
	}
	l.skip(len(text), lines)
	l.hasEarlier, l.isDone = true, !hasLater
	return c, nil
}

// Pieces returns those of the lines that are left. Read reads one, and places a fault within it. Settled may be nil.
func (l *Lines) Pieces(s *Settled, read func(c *Chunk, use func(*Table) error) error) Pieces {
	return func() (Piece, error) {
		c, err := l.Next()
		if err != nil {
			return nil, err
		}
		return &linesPiece{*c, s, read, l.options.Limits.MaxBytes}, nil
	}
}

type linesPiece struct {
	Chunk
	settled *Settled
	read    func(*Chunk, func(*Table) error) error
	most    int
}

func (p *linesPiece) Read(use func(*Table) error) error {
	err := p.read(&p.Chunk, use)
	if fault := (*syntax.Fault)(nil); errors.As(err, &fault) && fault.Offset >= 0 {
		fault.Offset += p.Offset
	}
	return p.settled.Advise(err)
}

func (p *linesPiece) Join(next Piece) Piece {
	const longest = 32 << 20
	following, joined := next.(*linesPiece), *p // the pieces of one table are of one type
	if len(p.Text)+len(following.Text) > min(p.most, longest) {
		return nil
	}
	joined.Text, joined.HasLater = slices.Concat(p.Text, following.Text), following.HasLater
	return &joined
}
