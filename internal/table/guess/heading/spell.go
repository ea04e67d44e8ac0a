package heading

import (
	"fmt"
	"strings"
	"unicode/utf16"

	"golang.org/x/text/unicode/norm"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
)

// This file tells a writer how to spell headers and cells so that they read back the same.

// AppendCell quotes a cell if need be. It also quotes the separators of other dialects, so that none
// is mistaken for ours.
func AppendCell(dst []byte, text string) []byte {
	if !strings.ContainsAny(text, lex.Separators+"\"\r\n") {
		return append(dst, text...)
	}
	return append(append(append(dst, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

// IsOrdinary reports whether a header reads back as itself, with no role and no mark.
func IsOrdinary(name string) bool {
	h := Parse(name)
	return SurvivesAsText(name) && h.Role == "" && h.Mark == "" && !looksLikeData(name) &&
		!confusesDetection(name)
}

func looksLikeData(name string) bool {
	return lex.ResemblesNumber([]byte(name)) || lex.IsDigit(name[0]) && strings.Trim(name, "0123456789-/.:+ TZ") == ""
}

// confusesDetection reports whether a file that starts with the name could be taken for another format or dialect.
func confusesDetection(name string) bool {
	return strings.ContainsAny(name[:1], "{[/") || strings.ContainsAny(name, "\x00\ufeff") ||
		strings.HasPrefix(strings.ToLower(name), "sep=")
}

// Marked writes the name as a JSON string where it would not survive bare.
func Marked(name string, mark Mark) string {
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
	return !lex.MeansNoText(text) && text == strings.TrimSpace(text) && norm.NFC.IsNormalString(text)
}

// Guard puts an apostrophe before a formula, which spreadsheets take to mean text.
func Guard(text string) string {
	if lex.StartsFormula(text) {
		return "'" + text
	}
	return text
}

// IsWord reports whether a text survives in a plain cell, and cannot be taken for a number or a boolean.
func IsWord(text string) bool {
	cell := []byte(text)
	return SurvivesAsText(text) && !lex.ResemblesNumber(cell) && !lex.SpellsBoolean(cell) && !lex.MeansNoNumber(cell)
}

// TakesNumbers reports whether numbers under an ordinary header read back as numbers, and not as identifiers.
func TakesNumbers(header string) bool { return !Parse(header).NamesIdentifier() }

// OfProperty returns a header such as "temp [degF]", and whether that reads back as the title and the unit.
func OfProperty(title, unit string) (string, bool) {
	header := title
	if unit != "" {
		header += " [" + unit + "]"
	}
	h := Parse(header)
	return header, IsOrdinary(header) && h.Title == title && h.Unit == unit && TakesNumbers(header)
}

// CouldBeTime reports whether a header could get its column taken for the time, in a table that no usual header
// shows to be ours.
func CouldBeTime(header string) bool {
	h := Parse(header)
	return h.NamesTime() || PartAliases[0].Has(lex.Plain(h.Title))
}

// SpellsTime is CouldBeTime for a cell.
func SpellsTime(cell []byte) bool {
	return lex.IsDate(cell) || lex.IsCompactTime(cell) || lex.IsRecentEpoch(cell)
}
