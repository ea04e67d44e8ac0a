package table

import (
	"fmt"
	"strings"
	"unicode/utf16"

	"golang.org/x/text/unicode/norm"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file tells a writer how to spell headers and cells so that they read back the same.

// AppendCell quotes a cell if need be. It also quotes the separators of other dialects, so that none
// is mistaken for ours.
func AppendCell(dst []byte, text string) []byte {
	if !strings.ContainsAny(text, separators+"\"\r\n") {
		return append(dst, text...)
	}
	return append(append(append(dst, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

// IsOrdinaryHeader reports whether a header reads back as itself, with no role and no mark.
func IsOrdinaryHeader(name string) bool {
	h := parseHeader(name)
	return SurvivesAsText(name) && h.role == RoleNone && h.mark == "" && !looksLikeData(name) &&
		!confusesDetection(name)
}

func looksLikeData(name string) bool {
	return resemblesNumber([]byte(name)) || isDigit(name[0]) && strings.Trim(name, "0123456789-/.:+ TZ") == ""
}

// confusesDetection reports whether a file that starts with the name could be taken for another format or dialect.
func confusesDetection(name string) bool {
	return strings.ContainsAny(name[:1], "{[/") || strings.ContainsAny(name, "\x00\ufeff") ||
		strings.HasPrefix(strings.ToLower(name), "sep=")
}

// MarkedHeader writes the name as a JSON string where it would not survive bare.
func MarkedHeader(name string, mark Mark) string {
	if !SurvivesAsText(name) || name[0] == '"' || confusesDetection(name) {
		name = ASCIIJSON(string(syntax.AppendString(nil, name)))
	}
	return name + string(mark)
}

// ASCIIJSON escapes what is not ASCII, if composing accents would change the JSON.
func ASCIIJSON(text string) string {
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

// SurvivesAsText reports whether the text reads back as itself from a plain cell.
func SurvivesAsText(text string) bool {
	return !meansNoText(text) && text == strings.TrimSpace(text) && norm.NFC.IsNormalString(text)
}

// Guard puts an apostrophe before a formula, which spreadsheets take to mean text.
func Guard(text string) string {
	if startsFormula(text) {
		return "'" + text
	}
	return text
}

// IsWord reports whether a text survives in a plain cell, and cannot be taken for a number or a boolean.
func IsWord(text string) bool {
	cell := []byte(text)
	return SurvivesAsText(text) && !resemblesNumber(cell) && !spellsBoolean(cell) && !meansNoNumber(cell)
}

// TakesNumbers reports whether numbers under an ordinary header read back as numbers, and not as identifiers.
func TakesNumbers(header string) bool { return !namesIdentifier(parseHeader(header).title) }

// PropertyHeader returns a header such as "temp [degF]", and whether that reads back as the title and the unit.
func PropertyHeader(title, unit string) (string, bool) {
	header := title
	if unit != "" {
		header += " [" + unit + "]"
	}
	h := parseHeader(header)
	return header, IsOrdinaryHeader(header) && h.title == title && h.unit == unit && TakesNumbers(header)
}

// NamesTime reports whether a header could get its column taken for the time, in a table that no usual header
// shows to be ours.
func NamesTime(header string) bool {
	h := parseHeader(header)
	return h.namesTime() || partAliases[0].has(plainWord(h.title))
}

// SpellsTime is NamesTime for a cell.
func SpellsTime(cell []byte) bool { return isDate(cell) || isCompactTime(cell) || isRecentEpoch(cell) }
