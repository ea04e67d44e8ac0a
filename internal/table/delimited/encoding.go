package delimited

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// EncodingHint is the advice for a text in the wrong encoding.
func EncodingHint() note.Phrase {
	return note.Phrasef("save it as UTF-8, or name its encoding (%s)", note.Encoding)
}

// Windows1252 is the encoding of a text that is not Unicode, if it names none.
const Windows1252 = "windows-1252"

// DetectEncoding tells UTF-8 and UTF-16 by their bytes, and takes any other text for Windows1252.
func DetectEncoding(data []byte) string {
	switch order := syntax.UTF16Order(data); {
	case order != nil:
		return "utf-16"
	case utf8.Valid(data) || hasUTF8Sequence(data):
		return "utf-8"
	}
	return Windows1252
}

// UTF16Order returns nil for a text in any other encoding. Without a name, it goes by the first bytes.
func UTF16Order(start []byte, encodingName string) binary.ByteOrder {
	switch name, order := lex.Plain(encodingName), syntax.UTF16Order(start); {
	case name == "utf16le" || name == "utf16" && order == nil:
		return binary.LittleEndian
	case name == "utf16be":
		return binary.BigEndian
	case name == "utf16" || name == "":
		return order
	}
	return nil
}

// Decode returns a file as UTF-8, without its byte-order mark.
func Decode(data []byte, encodingName string) (text []byte, err error) {
	switch name := lex.Plain(encodingName); {
	case name != "" && UTF16Order(data, name) != nil:
		text, err = syntax.DecodeUTF16(data, UTF16Order(data, name))
	case name != "" && name != "utf8":
		text, err = decodeNamed(data, encodingName)
	case utf8.Valid(data):
		text = data
	default:
		i := firstInvalidUTF8(data)
		text, err = data[:i], syntax.Faultf(syntax.ErrSyntax, i,
			"found the byte 0x%02x, which is invalid in UTF-8 text; %s", data[i], EncodingHint())
	}
	if err != nil && text != nil {
		fault, place := syntax.AsFault(err), syntax.TextPosition{Line: 1, Column: 1}
		place.Advance(text)
		fault.Line, fault.Column = place.Line, place.Column
		return nil, fault
	}
	return bytes.TrimPrefix(text, []byte(syntax.ByteOrderMark)), err
}

// decodeNamed decodes a text in any encoding but those of Unicode.
func decodeNamed(data []byte, name string) ([]byte, error) {
	known := encodingNamed(name)
	if known == nil {
		return nil, sheet.Refusef("unknown encoding %s: use utf-8, utf-16le, utf-16be, shift_jis, euc-jp, euc-kr, "+
			"gbk, big5, or a code page such as windows-1251, iso-8859-2 or cp850", syntax.Quote(name))
	}
	text, err := known.NewDecoder().Bytes(data)
	if i := bytes.IndexRune(text, utf8.RuneError); i >= 0 {
		return text[:i], syntax.Faultf(syntax.ErrSyntax, i, "found a byte that %s does not define; %s", known,
			EncodingHint())
	}
	return text, err
}

// encodingNamed returns nil for a name that it does not know. It names each multi-byte encoding in code,
// and not in a table of the package, so that the linker drops them all from a program that reads no CSV.
func encodingNamed(name string) encoding.Encoding {
	switch name = lex.Plain(name); name {
	case "shiftjis", "sjis", "cp932", "ms932", "windows31j":
		return japanese.ShiftJIS
	case "eucjp":
		return japanese.EUCJP
	case "iso2022jp":
		return japanese.ISO2022JP
	case "euckr", "cp949", "windows949":
		return korean.EUCKR
	case "gbk", "gb2312", "cp936", "windows936":
		return simplifiedchinese.GBK
	case "gb18030":
		return simplifiedchinese.GB18030
	case "hzgb2312":
		return simplifiedchinese.HZGB2312
	case "big5", "big5hkscs", "cp950":
		return traditionalchinese.Big5
	}
	name = strings.NewReplacer("cp125", "windows125", "cp874", "windows874", "cp", "ibmcodepage", "latin1", "iso88591",
		"latin2", "iso88592", "latin9", "iso885915", "macroman", "macintosh").Replace(name)
	for _, known := range charmap.All {
		if page, ok := known.(fmt.Stringer); ok && lex.Plain(page.String()) == name {
			return known
		}
	}
	return nil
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

// IsLikelyUTF8 reports whether a text that is said to be in a code page reads as UTF-8, which hardly one would by
// chance.
func IsLikelyUTF8(data []byte, encodingName string) bool {
	_, isCodePage := encodingNamed(encodingName).(*charmap.Charmap)
	return isCodePage && hasUTF8Sequence(data) && utf8.Valid(data)
}
