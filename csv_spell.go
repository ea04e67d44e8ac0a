package obsjson

import (
	"fmt"
	"strings"
	"unicode/utf16"

	"golang.org/x/text/unicode/norm"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file tells a writer how to spell headers and cells so that they read back the same.

// tblAppendCell quotes a cell if need be. It also quotes the separators of other dialects, so that none is mistaken for ours.
func tblAppendCell(dst []byte, text string) []byte {
	if !strings.ContainsAny(text, separators+"\"\r\n") {
		return append(dst, text...)
	}
	return append(append(append(dst, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

// tblIsOrdinaryHeader reports whether a header reads back as itself, with no role and no mark.
func tblIsOrdinaryHeader(name string) bool {
	h := parseHeader(name)
	return tblSurvivesAsText(name) && h.role == tblRoleNone && h.mark == "" && !looksLikeData(name) && !confusesDetection(name)
}

// confusesDetection reports whether a file that starts with the name could be taken for another format or dialect.
func confusesDetection(name string) bool {
	return strings.ContainsAny(name[:1], "{[/") || strings.ContainsAny(name, "\x00\ufeff") || strings.HasPrefix(strings.ToLower(name), "sep=")
}

// tblMarkedHeader writes the name as a JSON string where it would not survive bare.
func tblMarkedHeader(name string, mark tblMark) string {
	if !tblSurvivesAsText(name) || name[0] == '"' || confusesDetection(name) {
		name = tblASCIIJSON(string(syntax.AppendString(nil, name)))
	}
	return name + string(mark)
}

// tblASCIIJSON escapes what is not ASCII, if composing accents would change the JSON.
func tblASCIIJSON(text string) string {
	if norm.NFC.IsNormalString(text) {
		return text
	}
	var escaped strings.Builder
	for _, unit := range utf16.Encode([]rune(text)) {
		if unit < 0x80 {
			escaped.WriteByte(byte(unit))
		} else {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	return escaped.String()
}

// tblSurvivesAsText reports whether the text reads back as itself from a plain cell.
func tblSurvivesAsText(text string) bool {
	return !meansNoText(text) && text == strings.TrimSpace(text) && norm.NFC.IsNormalString(text)
}

// tblGuard puts an apostrophe before a formula, which spreadsheets take to mean text.
func tblGuard(text string) string {
	if startsFormula(text) {
		return "'" + text
	}
	return text
}

// tblIsWord reports whether a text survives in a plain cell, and cannot be taken for a number or a boolean.
func tblIsWord(text string) bool {
	cell := []byte(text)
	return tblSurvivesAsText(text) && !resemblesNumber(cell) && !spellsBoolean(cell) && !meansNoNumber(cell)
}

// tblTakesNumbers reports whether numbers under an ordinary header read back as numbers, and not as identifiers.
func tblTakesNumbers(header string) bool { return !namesIdentifier(parseHeader(header).title) }

// tblPropertyHeader returns a header such as "temp [degF]", and whether that reads back as the title and the unit.
func tblPropertyHeader(title, unit string) (string, bool) {
	header := title
	if unit != "" {
		header += " [" + unit + "]"
	}
	h := parseHeader(header)
	return header, tblIsOrdinaryHeader(header) && h.title == title && h.unit == unit && tblTakesNumbers(header)
}
