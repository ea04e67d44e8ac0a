package main

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// This file spells counts for people, and fits text to a terminal.

const screenWidth = 80

// harmless keeps the user's text from moving the cursor or breaking the line.
func harmless(text string) string {
	isControl := func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) }
	if strings.ContainsFunc(text, isControl) {
		return strconv.Quote(text)
	}
	return text
}

// displayWidth returns how many columns of a terminal the text takes.
func displayWidth(text string) (columns int) {
	const firstCombining = 0x300 // every character below it takes one column
	for _, r := range text {
		if r < firstCombining {
			columns++
			continue
		}
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		case !unicode.In(r, unicode.Mn, unicode.Cf):
			columns++
		}
	}
	return columns
}

// padding returns the spaces that bring a text up to a width.
func padding(text string, columns int) string {
	return strings.Repeat(" ", max(0, columns-displayWidth(text)))
}

func padded(text string, columns int) string { return text + padding(text, columns) }

// clipped takes out the middle of a text that is too wide, as names often differ only at their end.
func clipped(text string, columns int) string {
	if displayWidth(text) <= columns {
		return text
	}
	runes := []rune(text)
	head, tail := min(len(runes)/2, columns), min(len(runes)/2, columns)
	for {
		short := string(runes[:head]) + "…" + string(runes[len(runes)-tail:])
		switch {
		case displayWidth(short) <= columns || head == 0:
			return short
		case tail >= head:
			tail--
		default:
			head--
		}
	}
}

// wrap joins items with a separator, in lines of at most a width.
func wrap(items []string, separator string, columns int) (lines []string) {
	ending := strings.TrimRight(separator, " ")
	columns -= len(ending)
	for _, item := range items {
		item, last := clipped(item, columns), len(lines)-1
		if last >= 0 && displayWidth(lines[last]+separator+item) <= columns {
			lines[last] += separator + item
			continue
		}
		if last >= 0 {
			lines[last] += ending
		}
		lines = append(lines, item)
	}
	return lines
}

// grouped spells a count with commas between its thousands.
func grouped[T int | int64](count T) string {
	digits := strconv.FormatInt(int64(count), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// counted spells a count of things whose plural ends in s.
func counted[T int | int64](count T, thing string) string {
	if count != 1 {
		thing += "s"
	}
	return grouped(count) + " " + thing
}
