package syntax

import "unsafe"

// This file has the memory that the strings of a document share.

// UseRoom gives the scanner memory for texts, which nothing else may write to from then on.
func (s *Scanner) UseRoom(room []byte) { s.room, s.kept = room[:len(room):len(room)], 0 }

// Room returns an empty slice with space for so many bytes. What is appended to it lasts until the next text is read
// or Room is called, or for good if it goes to Keep.
func (s *Scanner) Room(least int) []byte {
	if len(s.room)-s.kept < least {
		s.renewRoom(least)
	}
	return s.room[s.kept:s.kept]
}

// WordRoom is Room from a whole word on, for a word or more. What append moves to new memory starts at one too.
func (s *Scanner) WordRoom(least int) []byte {
	s.kept += int(-(uintptr(windowOf(s.room).place) + uintptr(s.kept)) % 8)
	return s.Room(least)
}

func (s *Scanner) renewRoom(least int) {
	const largestShared = 4096
	end := s.likelyEnd
	if end < s.parser.pos {
		end = 2 * s.parser.pos
	}
	size := least + min((end-s.parser.pos)/2, end/4, largestShared)
	s.UseRoom(make([]byte, (size+7)&^7)) // memory for whole words starts at one
}

// Keep turns what has been appended to Room into a string, without a copy. The caller must not change it, but may
// append to it and keep that, if nothing has been kept in between.
func (s *Scanner) Keep(built []byte) string {
	if uintptr(windowOf(built).place)+uintptr(cap(built)) != uintptr(windowOf(s.room).place)+uintptr(len(s.room)) {
		s.room = built[:cap(built)] // append has moved it
	}
	s.kept = len(s.room) - (cap(built) - len(built))
	return unsafe.String(unsafe.SliceData(built), len(built)) //nolint:gosec // The room has moved past these bytes.
}

// HasKept reports whether any text has been kept.
func (s *Scanner) HasKept() bool { return s.kept > 0 }

// KeepCopy returns any text as a string.
func (s *Scanner) KeepCopy(text []byte) string {
	if len(text) == 0 {
		return ""
	}
	if len(s.room)-s.kept < len(text) {
		s.renewRoom(len(text))
	}
	first := &s.room[s.kept]
	s.kept += copy(s.room[s.kept:], text)
	return unsafe.String(first, len(text)) //nolint:gosec // As in Keep.
}
