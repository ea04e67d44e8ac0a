package table

import (
	"bytes"
	"slices"
	"strings"
)

// This file finds the keys and the values in the lines around the rows.

// statement is a key and its value, however the preamble spelt them.
type statement struct {
	key   heading
	value string
}

var (
	// coordinatePattern finds a coordinate in prose, as in "Lat 51.761 Lon -1.262".
	coordinatePattern = lazyPattern(`(?i)\b(lat|latitude|lon|long|longitude)\.?\s+` +
		`([-+]?\d+\.\d+(?: ?°)?(?: ?[NSEW]\b)?)`)
	// zonePattern finds a zone in prose, as in "All times are in UTC".
	zonePattern = lazyPattern(`(?i)\b(?:times|timestamps)(?: are)?(?: given)? in ([^\s,;]*[^\s,;.])`)
)

// isFactKey reports whether a cell names something that the preamble may state.
func isFactKey(cell string) bool {
	key := parseHeader(cell)
	return positionRole(key) != RoleNone || zoneRank(key) > 0 || placeRank(key) > 0 || namesMissing(key)
}

// eachStatement reads the preamble and the comments: "key: value", "key,value", and small tables.
func (t *sheet) eachStatement(use func(statement)) {
	add := func(key, value string) {
		use(statement{parseHeader(strings.Trim(key, " \t:\"")), strings.Trim(value, " \t\"")})
	}
	var columns []string // of a small table, while its rows last
	remarks := slices.DeleteFunc(slices.Concat(t.preamble, t.comments), func(r remark) bool {
		return r.line < t.header.line && r.line >= t.header.line-len(t.above) && needsRowsAbove(t.names)
	})
	for i, remark := range remarks {
		line := bytes.TrimSpace(remark.text[commentMark(remark.text):])
		for _, match := range coordinatePattern().FindAllSubmatch(line, -1) {
			add(string(match[1]), string(match[2]))
		}
		if match := zonePattern().FindSubmatch(line); match != nil {
			add("time zone", string(match[1]))
		}
		cells := t.remarkCells(line)
		isAsWide := len(cells)*2 > len(columns) && len(cells) <= len(columns)
		if isAsWide && remark.line == remarks[i-1].line+1 {
			for k, cell := range cells {
				add(columns[k], cell)
			}
			continue
		}
		if columns = nil; isTableHead(cells) {
			columns = cells
			continue
		}
		pairsIn(cells, t.separator, add)
	}
}

// remarkCells cuts a line at the table's separator, or failing that at another.
func (t *sheet) remarkCells(line []byte) (cells []string) {
	var r record
	for _, d := range []dialect{t.dialect, {separator: '\t'}, {separator: ';'}, {separator: ','}} {
		if s := (scanner{dialect: d, text: line}); d.blanks == 0 && s.nextLoosely(&r, len(line)) {
			if cells = s.texts(&r); len(cells) > 1 || bytes.ContainsAny(line, ":=") {
				break
			}
		}
	}
	return cells
}

// isTableHead reports whether a line names the columns of a small table, as "Station,Lat,Lon" does and
// "Station,Hill Site" does not.
func isTableHead(cells []string) bool {
	isName := func(cell string) bool { return !shapeOf([]byte(cell)).isTyped() && keyEnd(cell) < 0 }
	switch keys := countFunc(cells, isFactKey); {
	case keys == 0 || len(cells) < 2 || countFunc(cells, isName) < len(cells):
		return false
	case len(cells) == 2:
		return positionRole(parseHeader(cells[1])) != RoleNone
	default: // "location,Basel,Basel" has a value for each column of the rows
		return keys > 1 || countDistinct(cells) == len(cells)
	}
}

// pairsIn finds the keys and values of one line. A value that follows a colon runs on over any separators.
func pairsIn(cells []string, separator byte, add func(key, value string)) {
	hasColon := func(cell string) bool { return strings.ContainsAny(cell, ":=") && !shapeOf([]byte(cell)).isTyped() }
	for i := 0; i < len(cells); i++ {
		key, value := cells[i], ""
		if at := keyEnd(key); at >= 0 && hasColon(key) {
			key, value = key[:at], strings.TrimSpace(key[at+1:])
		}
		end := i + 1
		for end < len(cells) && (!hasColon(cells[end]) && !isFactKey(cells[end]) || end == i+1 && value == "") {
			end++
		}
		rest := slices.DeleteFunc(slices.Clone(cells[i+1:end]), func(cell string) bool { return cell == "" })
		switch {
		case value != "" && len(rest) == 1 && allDigits(rest[0]):
			add(key, value+","+rest[0]) // a decimal comma
		case value != "":
			add(key, strings.Join(append([]string{value}, rest...), string(separator)+" "))
		case len(rest) == 2 && isUnit(rest[1]):
			add(key, rest[0]+" "+rest[1])
		default: // a value for each column, which may well differ
			for _, cell := range rest {
				add(key, cell)
			}
		}
		i = end - 1
	}
}

// keyEnd returns the first colon or equals sign that is not within brackets, or -1.
func keyEnd(cell string) int {
	depth := 0
	return strings.IndexFunc(cell, func(r rune) bool {
		depth += rankOf(r == '(' || r == '[') - rankOf(r == ')' || r == ']')
		return depth <= 0 && (r == ':' || r == '=')
	})
}
