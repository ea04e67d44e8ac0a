package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// This file makes one heading for each column out of the rows of a header, and keeps the names distinct.

// headings also rewrites the sheet's names, so that each is one that the options can use.
func (r *Table) headings() []heading {
	if r.records != nil {
		return r.keyHeadings()
	}
	if r.sourceNames == nil {
		r.sourceNames = r.stackedNames()
	}
	headers := make([]heading, len(r.sourceNames))
	for i, name := range r.sourceNames {
		headers[i] = parseHeader(cmp.Or(name, "column_"+strconv.Itoa(i+1)))
		if headers[i].source = name; r.guesses() {
			headers[i].refine(cmp.Or(cellAt(r.units, i), r.facts.units[plainWord(headers[i].title)]))
		}
	}
	tellApart(headers)
	for i, h := range headers {
		r.names[i] = h.name + string(h.mark)
	}
	return headers
}

// keyHeadings is headings for JSON.
func (r *Table) keyHeadings() []heading {
	headers, named := make([]heading, len(r.names)), r.options.namedColumns()
	for i := range headers {
		headers[i] = r.records.heading(i, named)
	}
	tellApart(headers)
	for i, h := range headers {
		r.names[i] = h.name
	}
	return headers
}

func cellAt(cells []string, column int) string {
	if column >= len(cells) {
		return ""
	}
	return cells[column]
}

// stackedNames adds the other rows of a header to the names, each only if it tells more columns apart.
// So "Hi" above one "Temp" and "Low" above another join them, and a row of "Avg" and "Max" does not.
func (r *Table) stackedNames() []string {
	names := slices.Clone(r.names)
	add := func(row []string, isAbove bool) {
		stacked, group := slices.Clone(names), ""
		for i, name := range names {
			upper, lower := name, cellAt(row, i)
			if isAbove {
				upper, lower = lower, upper
			}
			// A cell of a spreadsheet may span the empty ones to its right.
			if upper != "" || lower == "" {
				group = upper
			}
			switch title, unit := splitUnit(group); {
			case parseHeader(name).namesTime() || lower == "" && !isAbove:
				group = ""
			case unit != "" && !isAbove:
				stacked[i] = title + " " + lower + " [" + unit + "]"
			default:
				stacked[i] = strings.TrimSpace(group + " " + lower)
			}
		}
		if countDistinct(stacked) > countDistinct(names) && (!isAbove || needsRowsAbove(names)) {
			names = stacked
		}
	}
	for _, row := range r.below {
		add(row, false)
	}
	for _, row := range r.above {
		add(row, true)
	}
	return names
}

// countDistinct counts the names that are not empty, each once.
func countDistinct(names []string) int {
	return countFunc(slices.Compact(slices.Sorted(slices.Values(names))), func(name string) bool { return name != "" })
}

// needsRowsAbove reports whether names repeat, or are missing but for the first. A data frame names its index
// so, on a row of its own.
func needsRowsAbove(names []string) bool {
	filled := countFunc(names, func(name string) bool { return name != "" })
	return countDistinct(names) < filled || filled == 1 && names[0] != ""
}

// refine reads a header that someone else wrote: "Temp, °C (SN: 442)" has the unit °C. A unit from
// a row of units or from the preamble serves where the header has none.
func (h *heading) refine(stated string) {
	if holdsSerial(h.unit) {
		h.title, h.unit = splitUnit(h.title)
	}
	if at := strings.LastIndexByte(h.title, ','); at > 0 && h.unit == "" && isUnit(strings.TrimSpace(h.title[at+1:])) {
		h.title, h.unit = strings.TrimSpace(h.title[:at]), strings.TrimSpace(h.title[at+1:])
	}
	if h.unit == "" && shapeOf([]byte(stated)) != shapeEmpty && !unitHeaderWords.has(plainWord(stated)) {
		h.unit = withoutBrackets(stated)
	}
	h.classify()
}

// holdsSerial reports whether the text in a header's brackets numbers an instrument.
func holdsSerial(text string) bool {
	const shortest = 5 // of a number that is no factor such as 1000
	words := wordsOf(strings.ReplaceAll(strings.ToLower(text), "s/n", "sn"))
	return slices.ContainsFunc(words, allDigits) && (identifierWords.hasAny(words) || strings.HasPrefix(text, "#")) ||
		slices.ContainsFunc(words, func(word string) bool {
			return len(word) >= shortest && allDigits(word) && strings.TrimRight(word, "0") != "1" &&
				!strings.Contains(text, "."+word)
		})
}

// tellApart makes headings distinct: by the serial numbers that they had, or else by _2, _3 and so on.
func tellApart(headers []heading) {
	key := func(h *heading) [3]string {
		if h.mark != "" { // the name is then JSON, or a text of our own choosing
			return [3]string{h.name, "", string(h.mark)}
		}
		return [3]string{h.title, h.unit}
	}
	counts, numbers := map[[3]string]int{}, map[[3]string]int{}
	for i := range headers {
		counts[key(&headers[i])]++
	}
	for i := range headers {
		h := &headers[i]
		if _, serial := splitUnit(h.name); counts[key(h)] > 1 && h.hasLostSerial() {
			h.title += " (" + serial + ")"
		}
		first := *h
		for numbers[key(&first)]++; numbers[key(&first)] > 1; numbers[key(&first)]++ {
			suffix := "_" + strconv.Itoa(numbers[key(&first)])
			h.name, h.title, h.usualHeader = first.name+suffix, first.title+suffix, usualHeader{}
			if rest, ok := strings.CutPrefix(first.name, first.title); ok {
				h.name = h.title + rest
			}
			if counts[key(h)] == 0 {
				break
			}
		}
	}
}

// hasLostSerial reports whether the title and the unit leave out a serial number that the header has.
func (h heading) hasLostSerial() bool {
	_, serial := splitUnit(h.name)
	return holdsSerial(serial) && h.unit != serial && !strings.Contains(h.title, serial)
}
