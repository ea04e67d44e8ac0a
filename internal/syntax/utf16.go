package syntax

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// ByteOrderMark is U+FEFF in UTF-8.
const ByteOrderMark = "\xef\xbb\xbf"

// UTF16Order returns the byte order of text that starts with a UTF-16 byte-order mark or
// with an ASCII character in UTF-16, and nil for any other.
func UTF16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case data[0] == 0xff && data[1] == 0xfe, data[0] != 0 && data[0] < utf8.RuneSelf && data[1] == 0:
		return binary.LittleEndian
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0 && data[1] != 0 && data[1] < utf8.RuneSelf:
		return binary.BigEndian
	}
	return nil
}

// DecodeUTF16 converts text to UTF-8. With a Fault it returns the text before it.
func DecodeUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	text, err := io.ReadAll(NewUTF16Reader(bufio.NewReader(bytes.NewReader(data)), order))
	if err != nil {
		AsFault(err).Offset = int64(len(text))
	}
	return text, err
}

// NewUTF16Reader converts a stream to UTF-8. Half a character is an error, never U+FFFD.
func NewUTF16Reader(source *bufio.Reader, order binary.ByteOrder) io.Reader {
	return &utf16Reader{source: source, order: order}
}

type utf16Reader struct {
	source  *bufio.Reader
	order   binary.ByteOrder
	pending bytes.Buffer
	err     error
}

func (r *utf16Reader) Read(dst []byte) (int, error) {
	// Waiting for more than one character could block on a stream that has sent a whole document.
	for r.err == nil && (r.pending.Len() == 0 || r.pending.Len() < len(dst) && r.source.Buffered() >= 4) {
		var char rune
		if char, r.err = r.character(); r.err == nil {
			r.pending.WriteRune(char)
		}
	}
	if r.pending.Len() == 0 {
		return 0, r.err
	}
	return r.pending.Read(dst)
}

func (r *utf16Reader) character() (rune, error) {
	char, err := r.unit(true)
	if err != nil || !utf16.IsSurrogate(char) {
		return char, err
	}
	low, err := r.unit(false)
	if char = utf16.DecodeRune(char, low); err == nil && char == utf8.RuneError {
		err = Faultf(ErrSyntax, -1, "invalid UTF-16: found half of a surrogate pair")
	}
	return char, err
}

func (r *utf16Reader) unit(mayEnd bool) (rune, error) {
	unit, err := r.source.Peek(2)
	if errors.Is(err, io.EOF) && (len(unit) > 0 || !mayEnd) {
		return 0, Cut(-1, "the rest of a UTF-16 character")
	}
	if err != nil {
		return 0, err
	}
	char := rune(r.order.Uint16(unit))
	_, err = r.source.Discard(2)
	return char, err
}
