package table

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/obsjson/obsjson/internal/syntax"
)

// readAtMost reads to the end, and stops as soon as the limit on size is passed.
func readAtMost(r io.Reader, limits syntax.Limits) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limits.MaxBytes)+1))
	if err == nil && len(data) > limits.MaxBytes {
		err = limits.TooLarge()
	}
	return data, err
}

const encodingHint = "save it as UTF-8, or name its encoding (CSVReadOptions.Encoding, --encoding)"

// toUTF8 decodes a file and drops its byte-order mark. It reports whether it had to guess.
func toUTF8(data []byte, encoding string) (text []byte, guessed bool, err error) {
	name, order := plainWord(encoding), syntax.UTF16Order(data)
	switch {
	case name == "utf16le" || name == "utf16" && order == nil:
		text, err = syntax.DecodeUTF16(data, binary.LittleEndian)
	case name == "utf16be":
		text, err = syntax.DecodeUTF16(data, binary.BigEndian)
	case order != nil && (name == "" || name == "utf16"):
		text, err = syntax.DecodeUTF16(data, order)
	case name != "" && name != "utf8":
		if text, err = decodeCodePage(data, encoding); err != nil {
			return nil, false, err
		}
	case utf8.Valid(data):
		text = data
	case name == "" && !hasUTF8Sequence(data):
		text, _ = charmap.Windows1252.NewDecoder().Bytes(data) // it maps every byte
		guessed = true
		if i := bytes.IndexRune(text, utf8.RuneError); i >= 0 {
			text, err = text[:i],
				syntax.Faultf(syntax.ErrSyntax, i, "the text is neither UTF-8 nor Windows-1252; %s", encodingHint)
		}
	default:
		i := firstInvalidUTF8(data)
		text, err = data[:i], syntax.Faultf(syntax.ErrSyntax, i,
			"found the byte 0x%02x, which is invalid in UTF-8 text; %s", data[i], encodingHint)
	}
	if err != nil {
		fault, place := syntax.AsFault(err), syntax.TextPosition{Line: 1, Column: 1}
		place.Advance(text)
		fault.Line, fault.Column = place.Line, place.Column
		return nil, false, fault
	}
	return bytes.TrimPrefix(text, []byte(syntax.ByteOrderMark)), guessed, nil
}

func decodeCodePage(data []byte, encoding string) ([]byte, error) {
	name := strings.NewReplacer("cp125", "windows125", "cp", "ibmcodepage", "latin1", "iso88591", "latin2", "iso88592",
		"latin9", "iso885915", "macroman", "macintosh").Replace(plainWord(encoding))
	for _, known := range charmap.All {
		if page, ok := known.(*charmap.Charmap); ok && plainWord(page.String()) == name {
			text, err := page.NewDecoder().Bytes(data)
			if i := bytes.IndexRune(text, utf8.RuneError); i >= 0 {
				return nil, refusef("line %d has a byte that %s does not define; %s",
					bytes.Count(text[:i], []byte{'\n'})+1, page, encodingHint)
			}
			return text, err
		}
	}
	return nil, refusef("unknown encoding %s: use utf-8, utf-16le, utf-16be, or a code page such as windows-1251, "+
		"iso-8859-2 or cp850",
		syntax.Quote(encoding))
}

// hasUTF8Sequence tells a damaged UTF-8 file from one in a code page.
func hasUTF8Sequence(data []byte) bool {
	return bytes.ContainsFunc(data, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError })
}

func firstInvalidUTF8(data []byte) (i int) {
	for {
		r, size := utf8.DecodeRune(data[i:])
		if r == utf8.RuneError && size <= 1 {
			return i
		}
		i += size
	}
}

// plainWord keeps the letters and digits of a name, in lower case.
func plainWord(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// startsFormula reports whether a spreadsheet would run the text, once any apostrophes before it are gone.
func startsFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	return text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0
}

// cellText undoes Guard, and composes accents so that one name is not read as two.
func cellText(cell []byte) string {
	text := norm.NFC.String(string(cell))
	if startsFormula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}

// meansNoText reports whether a cell of a text column is missing. Fewer spellings count
// than among numbers, since Nan is a province and null a word.
func meansNoText(cell string) bool {
	return cell == "" || cell == "NA" || cell == "NaN" || cell == "N/A" || cell == "#N/A"
}

func meansNoNumber(cell []byte) bool {
	if len(cell) == 0 || len(cell) > 4 || cell[0] <= '9' && cell[0] != '#' {
		return len(cell) == 0
	}
	switch strings.ToLower(string(cell)) {
	case "na", "nan", "n/a", "#n/a", "null":
		return true
	}
	return false
}
