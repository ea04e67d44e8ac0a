package syntax

import (
	"bytes"

	"github.com/obsjson/obsjson/internal/instant"
)

// Scanner steps through a document for a caller that takes each value as it comes, and has no use for the cause of a
// fault. After one, it acts as if the input had ended, so that the caller need only ask IsSound at the end.
//
// It always stands at the start of a value, or just after one. A method that reports false has consumed nothing.
type Scanner struct {
	parser    Parser
	language  Language
	hasFailed bool
	// hasLongNumbers is set once decimals has declined a number, since those after it are likely to be alike.
	hasLongNumbers bool
	run            instant.Run
	room           []byte // for texts
	kept           int    // how much of it is in use
	likelyEnd      int    // of the document
	ending         ending
	batch          batch
	tails          tails
	scratch        [scratchSize]byte
}

const scratchSize = 320

// Shape is what the first byte tells of a value.
type Shape uint8

// The shapes.
const (
	OtherShape  Shape = iota
	NumberShape       // or null
	TextShape
	ArrayShape
	ObjectShape
)

var shapes = func() (of [CBOR + 1][256]Shape) {
	for _, c := range "-0123456789nN" {
		of[JSON][c] = NumberShape
	}
	of[JSON]['"'], of[JSON]['['], of[JSON]['{'] = TextShape, ArrayShape, ObjectShape
	for c := range of[CBOR] {
		of[CBOR][c] = [8]Shape{NumberShape, NumberShape, 3: TextShape, ArrayShape, ObjectShape}[c>>5]
	}
	for _, c := range []byte{cborNull, cborFloat16, cborFloat32, cborFloat64} {
		of[CBOR][c] = NumberShape
	}
	return of
}()

// Short numbers and the arrays of a polygon are read without a look at the limits.
const leastDigits, leastDepth = exactDigits + 1, 8

// Start points a new scanner at a document.
func (s *Scanner) Start(data []byte, language Language, limits *Limits) {
	p := &s.parser
	if s.language, p.Limits = language, *limits; p.start(data, language) != nil || limits.MaxDigits < leastDigits ||
		limits.MaxDepth < leastDepth {
		s.Fail()
	}
	s.ending.fill(p.data)
	switch s.likelyEnd = len(p.data); {
	case s.Peek() != OtherShape:
	case p.cbor:
		p.pos = len(p.data) - len(WithoutSelfDescription(p.data))
	default:
		p.skipSpace()
	}
}

// ExpectEnd says where the document is likely to end, if the input goes on after it.
func (s *Scanner) ExpectEnd(end int) { s.likelyEnd = min(end, len(s.parser.data)) }

// LikelyLength estimates how long the document would be as compact JSON. For one that is longer than a
// message, it goes by the objects, since the rest is likely to be indents or numbers.
func (s *Scanner) LikelyLength(message int) int {
	const perObject, rest = 50, 100
	switch p, length := &s.parser, s.likelyEnd; {
	case p.cbor:
		return length + length/5
	case length > message && !s.hasFailed:
		return min(length, rest+perObject*bytes.Count(p.data[:length], []byte{'{'}))
	case byteAt(p.data, p.pos-1) == ' ':
		return length - length/9
	default:
		return length
	}
}

// Fail gives up on the document.
//
//go:noinline // It is rare, and would swell the loops that call it.
func (s *Scanner) Fail() { s.hasFailed, s.parser.data, s.parser.pos, s.ending = true, nil, 0, ending{} }

// IsSound reports whether there has been no fault.
func (s *Scanner) IsSound() bool { return !s.hasFailed }

// HasMetNaN reports whether a bare NaN has been read as null.
func (s *Scanner) HasMetNaN() bool { return len(s.parser.NaNs) > 0 }

// Limits returns those that Start was given.
func (s *Scanner) Limits() *Limits { return &s.parser.Limits }

// Input returns all that Start was given, in UTF-8.
func (s *Scanner) Input() []byte { return s.parser.data }

// Rest returns what has not been consumed.
func (s *Scanner) Rest() []byte { return s.parser.data[s.parser.pos:] }

// Skip consumes bytes that the caller knows to be a whole value.
func (s *Scanner) Skip(length int) { s.parser.pos += length }

// IsAtEnd reports whether nothing but white space is left.
func (s *Scanner) IsAtEnd() bool { return s.parser.Offset() == len(s.parser.data) }

// Mark returns the current place.
func (s *Scanner) Mark() Mark { return s.parser.Mark() }

// MoveTo goes back, or on, to a mark.
func (s *Scanner) MoveTo(m Mark) {
	if !s.hasFailed {
		s.parser.pos, s.parser.depth = m.pos, m.depth
	}
}

// Peek returns the shape of the next value.
func (s *Scanner) Peek() Shape {
	if p := &s.parser; uint(p.pos) < uint(len(p.data)) {
		return shapes[s.language&1][p.data[p.pos]]
	}
	return OtherShape
}

// ArrayDepth counts the arrays that open at the start of the next value, up to 4, and gives the shape after them.
func (s *Scanner) ArrayDepth() (depth int, inner Shape) {
	data, i := s.parser.data, s.parser.pos
	for ; uint(i) < uint(len(data)) && depth < 4; depth++ {
		switch inner = shapes[s.language&1][data[i]]; {
		case inner != ArrayShape:
			return depth, inner
		case !s.parser.cbor:
			i = spaceEnd(data, i+1)
		case data[i] == MajorArray:
			return depth + 1, OtherShape
		default:
			i += headSize(data[i])
		}
	}
	return depth, OtherShape
}

// Enter steps into the next value, which must have the given shape: that of an array or an object.
func (s *Scanner) Enter(shape Shape) Container {
	p := &s.parser
	if p.depth++; s.Peek() != shape {
		s.Fail()
		return Container{}
	}
	first := p.data[p.pos]
	if p.pos++; !p.cbor {
		return Container{closer: first + (']' - '[')} // the braces are as far apart in ASCII
	}
	if first&31 < 24 {
		return Container{left: int(first & 31)}
	}
	return s.enterLong()
}

func (s *Scanner) enterLong() Container {
	s.parser.pos--
	h, err := s.parser.rawHead()
	if err != nil || s.parser.claimsTooMuch(h) {
		s.Fail()
		return Container{}
	}
	return h.container()
}

// Next steps to the container's next item or key, or else out of it.
func (s *Scanner) Next(c *Container) bool {
	p := &s.parser
	if c.left > 0 {
		c.left--
		return !s.hasFailed
	}
	i, w := p.pos, s.window(p.pos)
	if p.cbor {
		if c.left == 0 || w.at(0) == cborBreak {
			p.pos, p.depth = i-c.left, p.depth-1 // past any break
			return false
		}
		return !s.hasFailed // at the end of the input, the item will be a fault
	}
	for wantsComma := c.started; ; {
		switch b := w.at(0); {
		case b == ',' && wantsComma:
			i, w, wantsComma = i+1, w.plus(1), false
		case b == c.closer && wantsComma == c.started && b != 0:
			p.pos, p.depth = i+1, p.depth-1
			return false
		case b > ' ' && !wantsComma:
			p.pos, c.started = i, true
			return true
		case isSpace(b):
			i += w.spaceWidth()
			w = s.window(i)
		default:
			s.hasFailed, p.data, p.pos, s.ending = true, nil, 0, ending{} // Fail, as a call would slow the rest
			return false
		}
	}
}

// Code reads a key or a value of CBOR that is an integer from 0 to 23.
func (s *Scanner) Code() (int, bool) {
	p := &s.parser
	if !p.cbor || uint(p.pos) >= uint(len(p.data)) || p.data[p.pos] >= 24 {
		return 0, false
	}
	p.pos++
	return int(p.data[p.pos-1]), true
}

// Bool reads a boolean.
func (s *Scanner) Bool() (truth, ok bool) {
	p := &s.parser
	switch rest := s.Rest(); {
	case p.cbor:
		truth = p.accept(cborTrue)
		return truth, truth || p.accept(cborFalse)
	case len(rest) >= 4 && string(rest[:4]) == "true":
		p.pos += 4
		return true, true
	case len(rest) >= 5 && string(rest[:5]) == "false":
		p.pos += 5
		return false, true
	}
	return false, false
}

// Null reads a null, but not a NaN that stands for one.
func (s *Scanner) Null() bool {
	p := &s.parser
	if p.cbor {
		return p.accept(cborNull)
	}
	if uint32(s.window(p.pos).word(0)) != nullWord {
		return false
	}
	p.pos += len("null")
	return true
}

// Number reads a finite number that a float64 holds.
func (s *Scanner) Number() (float64, bool) {
	p := &s.parser
	var f float64
	var end int
	if p.cbor {
		f, end = cborNumber(p.data, p.pos, 1)
	} else {
		f, end = jsonNumber(p.data, p.pos, p.Limits.MaxDigits)
	}
	if end < 0 || f-f != 0 {
		return 0, false
	}
	p.pos = end
	return f, true
}

// Node parses the next value, whatever it is. The node lasts until the next call, and is null after a fault.
func (s *Scanner) Node() Node { return s.node(false) }

// Ignore passes over the next value, which need only be well formed.
func (s *Scanner) Ignore() { s.node(true) }

func (s *Scanner) node(isLenient bool) Node {
	p := &s.parser
	if t := p.tape; t != nil {
		t.data, t.entries, t.texts, t.instants = p.data, t.entries[:0], t.texts[:0], t.instants[:0]
	}
	p.lenient, p.hasPassedTag = isLenient, false
	n, err := p.Value()
	// Such a tag hides an array from Peek and ArrayDepth, so the caller may have taken this for something else.
	if p.lenient = false; err != nil || p.hasPassedTag {
		s.Fail()
		return Reparse("null")
	}
	return n
}
