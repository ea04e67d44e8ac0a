package syntax

import (
	"bytes"
	"errors"
	"io"
	"strings"
)

// recordSeparator stands before each text in RFC 7464.
const recordSeparator = 0x1e

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }
func isOpener(c byte) bool  { return c == '{' || c == '[' }

// nextJSON is Next, but returns nil and no error where it has only stepped into or out of an array.
func (f *Framer) nextJSON(measure func(arrived []byte) int) ([]byte, error) {
	if f.isLost {
		if err := f.skipToNextLine(); err != nil {
			return nil, err
		}
	}
	if f.inArray {
		if err := f.nextItem(); err != nil || !f.inArray {
			return nil, err
		}
	} else if rest := f.rest(); len(rest) > 0 && rest[0] == '{' { // as on the next line of most streams
		f.Start, f.indent = f.position, f.position.Column-1
	} else {
		err := f.skipSeparators()
		if f.Start, f.indent = f.position, f.position.Column-1; err != nil {
			return nil, err
		}
		if f.enterJSONArray() {
			return nil, nil
		}
	}
	if document := f.measured(measure); document != nil {
		return document, nil
	}
	end, err := f.jsonEnd(0)
	if errors.Is(err, errBroken) || errors.Is(err, errCut) {
		return nil, f.giveUp(end, err)
	}
	if err != nil {
		return nil, err
	}
	return f.consume(end), nil
}

// giveUp describes a document that has a fault by the given place in rest, and drops it up to there.
func (f *Framer) giveUp(end int, cause error) error {
	text := bytes.TrimRight(f.rest()[:end], " \t\r\n")
	if errors.Is(cause, errBroken) { // what follows helps to name the fault
		text = f.rest()[:min(len(f.rest()), end+64, f.limits.MaxBytes)]
	}
	fault := f.diagnose(text)
	if end < len(f.rest()) {
		fault.Message = strings.Replace(fault.Message, endOfInput, "the document is cut short", 1)
	}
	f.consume(end)
	f.isLost, f.inArray = true, false
	return fault
}

// skipToNextLine passes over what is left of a bad document: up to a separator, or a bracket that starts a line.
func (f *Framer) skipToNextLine() error {
	f.isLost = false
	startsLine := true // as far as is known: a document is given up at the start of the next, or within itself
	for range f.limits.MaxBytes {
		if err := f.need(1); err != nil {
			return err
		}
		c := f.rest()[0]
		if c == recordSeparator || startsLine && f.position.Column <= f.indent+1 && isOpener(c) {
			return nil
		}
		startsLine = isLineEnd(c) || startsLine && isSpace(c)
		f.consume(1)
	}
	return f.limits.TooLarge()
}

// skipSeparators passes over what may stand between documents. Files that are joined each
// bring their byte-order mark.
func (f *Framer) skipSeparators() error {
	for {
		if err := f.need(1); err != nil {
			return err
		}
		switch c := f.rest()[0]; {
		case isSpace(c) || c == recordSeparator:
			f.consume(1)
		case c == ByteOrderMark[0]:
			if f.need(len(ByteOrderMark)) != nil || !bytes.HasPrefix(f.rest(), []byte(ByteOrderMark)) {
				return nil
			}
			f.consume(len(ByteOrderMark))
			f.position.Column--
		default:
			return nil
		}
	}
}

// spaceEnd returns the place of the first byte in rest, from at on, that is not white space.
func (f *Framer) spaceEnd(at int) (int, error) {
	for {
		if at = spaceEnd(f.rest(), at); at < len(f.rest()) {
			return at, nil
		}
		if err := f.needWithinLimit(at + 1); err != nil {
			return at, err
		}
	}
}

// enterJSONArray steps into an array of documents, if one comes next. It leaves any fault for jsonEnd to find.
func (f *Framer) enterJSONArray() bool {
	if f.rest()[0] != '[' {
		return false
	}
	first, err := f.spaceEnd(1)
	if err != nil || f.rest()[first] != '{' && f.rest()[first] != ']' {
		return false
	}
	if f.rest()[first] == '{' {
		if end, err := f.jsonEnd(first); err != nil || !f.documents.Is(f.rest()[first:end]) {
			return false
		}
	}
	f.consume(first)
	f.inArray, f.array = true, Container{closer: ']'}
	return true
}

// NextInArray is Next for an array of documents in JSON. At its end it returns nil, and waits for nothing beyond.
func (f *Framer) NextInArray() ([]byte, error) {
	if !f.inArray {
		return nil, nil
	}
	return f.nextJSON(nil)
}

// nextItem moves to the next item of an array of documents, or out of the array.
func (f *Framer) nextItem() error {
	c, err := f.nextInArray()
	expected := "a comma or ']' after a document of the array"
	switch {
	case err != nil:
	case c == ']':
		f.consume(1)
		f.inArray = false
		return nil
	case !f.array.started:
		f.array.started = true
		return nil
	case c == ',':
		f.consume(1)
		// A bracket that starts a line is the next array, after a line that was cut here.
		if c, err = f.nextInArray(); err == nil && (c == '{' || c == '[' && f.position.Column > f.indent+1) {
			return nil
		}
		expected = "the next document of the array"
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	f.isLost, f.inArray = true, false
	p := Parser{data: f.rest()}
	fault := AsFault(p.unexpected(expected))
	fault.Line, fault.Column = 1, 1
	return fault
}

// nextInArray consumes white space, and returns the byte after it.
func (f *Framer) nextInArray() (byte, error) {
	at, err := f.spaceEnd(0)
	f.consume(at)
	if f.Start = f.position; err != nil {
		return 0, err
	}
	return f.rest()[0], nil
}

// jsonEnd returns where the object or array that starts at the given place in rest ends. With
// errCut or errBroken it returns where the search for the next document is to begin.
func (f *Framer) jsonEnd(start int) (end int, err error) {
	if !isOpener(f.rest()[start]) {
		return start + 1, errBroken
	}
	s := bracketScanner{pos: start, start: start, maxDepth: f.limits.MaxDepth, indent: f.indent}
	for {
		arrived := f.rest()
		switch s.scan(arrived[:min(len(arrived), f.limits.MaxBytes)]) {
		case scannedWhole:
			return s.pos, nil
		case scannedAll:
			err = f.needWithinLimit(s.pos + 1)
		case scannedSuspect:
			if err = f.judgeSuspect(&s); err == nil {
				s.suspect = 0
			}
		case scannedCut:
			err = errCut
		case scannedTooDeep:
			err = errBroken
		}
		switch {
		case err == nil:
		case !errors.Is(err, io.EOF) && !errors.Is(err, errCut) && !errors.Is(err, errBroken):
			return 0, err
		case s.suspect > 0:
			return s.suspect, errCut
		case errors.Is(err, errBroken):
			return s.pos, err
		default:
			return s.pos, errCut
		}
	}
}

// judgeSuspect returns errCut if the suspect, which has just ended, is a document of its own.
// What follows it settles that. But a live stream may not send more for a long time, so if
// nothing has come, and the suspect is a document alone on the line after the first, it is one.
func (f *Framer) judgeSuspect(s *bracketScanner) error {
	next := s.pos
	for {
		if next = spaceEnd(f.rest(), next); next < len(f.rest()) {
			if c := f.rest()[next]; c == ',' || c == ']' || c == '}' {
				return nil
			}
			return errCut
		}
		endsLine := next > s.pos && next <= s.pos+len(" \r\n") && isLineEnd(f.rest()[next-1])
		if endsLine && f.isLineOfItsOwn(f.rest()[s.start:s.suspect], f.rest()[s.suspect:s.pos]) {
			return errCut
		}
		if err := f.needWithinLimit(next + 1); err != nil {
			return err
		}
	}
}

func (f *Framer) isLineOfItsOwn(before, suspect []byte) bool {
	before = bytes.TrimSpace(before)
	if bytes.ContainsAny(before, "\r\n") || bytes.ContainsAny(suspect, "\r\n") || !f.documents.Is(suspect) {
		return false
	}
	upToKey, endsInKey := bytes.CutSuffix(bytes.TrimRight(before, ":[ \t"), []byte{'"'})
	return !endsInKey || !f.documents.NestUnder(string(upToKey[bytes.LastIndexByte(upToKey, '"')+1:]))
}

// bracketScanner follows the brackets and strings of a document, as its bytes arrive.
type bracketScanner struct {
	start, pos       int
	maxDepth, indent int
	open             []byte // the brackets that are open
	inString         bool
	escaped          bool
	// A suspect is an object or array that starts a line where a value is due. It is either
	// that value, or the next document after one that was cut. This is its place, or 0.
	suspect      int
	suspectDepth int
}

type scanResult uint8

const (
	scannedAll     scanResult = iota // more bytes are needed
	scannedWhole                     // the document ends at pos
	scannedSuspect                   // the suspect ends at pos
	scannedCut                       // what stands at pos cannot go on with the document
	scannedTooDeep
)

// matters marks the bytes that bracketScanner has to look at.
var matters = [256]bool{
	'"': true, '\\': true, '{': true, '}': true, '[': true, ']': true, '\n': true, '\r': true, recordSeparator: true,
}

// scan goes on from pos. Each call must be given the bytes of the one before, and perhaps more.
func (s *bracketScanner) scan(data []byte) scanResult {
	for ; s.pos < len(data); s.pos++ {
		if !s.escaped {
			i := s.pos
			for i < len(data) && !matters[data[i]] {
				i++
			}
			if s.pos = i; i == len(data) {
				break
			}
		}
		switch c := data[s.pos]; {
		case c == recordSeparator, s.inString && isLineEnd(c):
			return scannedCut
		case s.escaped:
			s.escaped = false
		case s.inString:
			s.inString, s.escaped = c != '"', c == '\\'
		case c == '"':
			s.inString = true
		case isOpener(c):
			if result := s.enter(data); result != scannedAll {
				return result
			}
		case c == '}' || c == ']':
			if s.open = s.open[:len(s.open)-1]; len(s.open) == 0 {
				s.pos++
				return scannedWhole
			}
			if s.suspect > 0 && len(s.open) == s.suspectDepth {
				s.pos++
				return scannedSuspect
			}
		}
	}
	return scannedAll
}

// enter opens the bracket at pos, and returns scannedAll if scanning can go on.
func (s *bracketScanner) enter(data []byte) scanResult {
	if len(s.open) > 0 && s.startsLine(data) {
		before := bytes.TrimRight(data[:s.pos], " \t\r\n")
		last, inArray := before[len(before)-1], s.open[len(s.open)-1] == '['
		if isValueDue := last == ':' || inArray && (last == '[' || last == ','); !isValueDue {
			return scannedCut
		}
		if s.suspect == 0 {
			s.suspect, s.suspectDepth = s.pos, len(s.open)
		}
	}
	if s.open = append(s.open, data[s.pos]); len(s.open) > s.maxDepth {
		s.pos++
		return scannedTooDeep
	}
	return scannedAll
}

// startsLine reports whether pos is the first on its line, and indented no further than the document.
func (s *bracketScanner) startsLine(data []byte) bool {
	for i := s.pos - 1; i >= max(s.start, s.pos-1-s.indent) && isSpace(data[i]); i-- {
		if isLineEnd(data[i]) {
			return true
		}
	}
	return false
}
