package table

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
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
)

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

func encodingHint() note.Phrase {
	return note.Phrasef("save it as UTF-8, or name its encoding (%s)", note.Encoding)
}

// toUTF8 decodes a file and drops its byte-order mark. It reports whether it had to guess.
func toUTF8(data []byte, encodingName string) (text []byte, guessed bool, err error) {
	name, order := plainWord(encodingName), syntax.UTF16Order(data)
	switch {
	case name == "utf16le" || name == "utf16" && order == nil:
		text, err = syntax.DecodeUTF16(data, binary.LittleEndian)
	case name == "utf16be":
		text, err = syntax.DecodeUTF16(data, binary.BigEndian)
	case order != nil && (name == "" || name == "utf16"):
		text, err = syntax.DecodeUTF16(data, order)
	case name != "" && name != "utf8":
		if text, err = decodeNamed(data, encodingName); err != nil {
			return nil, false, err
		}
	case utf8.Valid(data):
		text = data
	case name == "" && !hasUTF8Sequence(data):
		text, _ = charmap.Windows1252.NewDecoder().Bytes(data) // it maps every byte
		guessed = true
		if i := bytes.IndexRune(text, utf8.RuneError); i >= 0 {
			text, err = text[:i],
				syntax.Faultf(syntax.ErrSyntax, i, "the text is neither UTF-8 nor Windows-1252; %s", encodingHint())
		}
	default:
		i := firstInvalidUTF8(data)
		text, err = data[:i], syntax.Faultf(syntax.ErrSyntax, i,
			"found the byte 0x%02x, which is invalid in UTF-8 text; %s", data[i], encodingHint())
	}
	if err != nil {
		fault, place := syntax.AsFault(err), syntax.TextPosition{Line: 1, Column: 1}
		place.Advance(text)
		fault.Line, fault.Column = place.Line, place.Column
		return nil, false, fault
	}
	return bytes.TrimPrefix(text, []byte(syntax.ByteOrderMark)), guessed, nil
}

// decodeNamed decodes a text in any encoding but those of Unicode.
func decodeNamed(data []byte, name string) ([]byte, error) {
	known := encodingNamed(name)
	if known == nil {
		return nil, refusef("unknown encoding %s: use utf-8, utf-16le, utf-16be, shift_jis, euc-jp, euc-kr, gbk, "+
			"big5, or a code page such as windows-1251, iso-8859-2 or cp850", syntax.Quote(name))
	}
	text, err := known.NewDecoder().Bytes(data)
	if i := bytes.IndexRune(text, utf8.RuneError); i >= 0 {
		return nil, refusef("line %d has a byte that %s does not define; %s",
			bytes.Count(text[:i], []byte{'\n'})+1, known, encodingHint())
	}
	return text, err
}

// encodingNamed returns nil for a name that it does not know. It names each multi-byte encoding in code,
// and not in a table of the package, so that the linker drops them all from a program that reads no CSV.
func encodingNamed(name string) encoding.Encoding {
	switch name = plainWord(name); name {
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
		if page, ok := known.(fmt.Stringer); ok && plainWord(page.String()) == name {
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
