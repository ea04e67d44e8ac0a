package lex

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Vocabulary is a list of words with spaces between. As a constant it costs nothing at start-up.
type Vocabulary string

// Has reports whether a word is in the list, with or without its accents.
func (v Vocabulary) Has(word string) bool {
	if v.hasExactly(word) {
		return true
	}
	isAccented := func(r rune) bool { return r >= 'À' && r < 'ɐ' }
	return strings.ContainsFunc(word, isAccented) && v.hasExactly(strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(word)))
}

func (v Vocabulary) hasExactly(word string) bool {
	for rest := string(v); word != "" && !strings.Contains(word, " "); {
		at := strings.Index(rest, word)
		if at < 0 {
			break
		}
		if end := at + len(word); (at == 0 || rest[at-1] == ' ') && (end == len(rest) || rest[end] == ' ') {
			return true
		}
		_, rest, _ = strings.Cut(rest[at:], " ")
	}
	return false
}

// HasAny reports whether one of the words is in the list.
func (v Vocabulary) HasAny(words []string) bool { return slices.ContainsFunc(words, v.Has) }

// Plain keeps the letters and digits of a name, in lower case.
func Plain(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Words cuts a name into lower-case words and numbers: "UTCDateTime_2" gives utc, date, time and 2.
func Words(name string) (words []string) {
	runes, start := []rune(name), 0
	for i := 0; i <= len(runes); i++ {
		isBreak := i == len(runes) || !unicode.IsLetter(runes[i]) && !unicode.IsDigit(runes[i])
		if i > start && (isBreak || startsWord(runes, i)) {
			words, start = append(words, strings.ToLower(string(runes[start:i]))), i
		}
		if isBreak {
			start = i + 1
		}
	}
	return words
}

// startsWord reports whether a letter or digit starts a word, though another stands just before it.
func startsWord(name []rune, i int) bool {
	return unicode.IsDigit(name[i]) != unicode.IsDigit(name[i-1]) ||
		unicode.IsUpper(name[i]) && (unicode.IsLower(name[i-1]) || i+1 < len(name) && unicode.IsLower(name[i+1]))
}

// SplitUnit takes "temp [degF]" and "temp (degF)" apart, whatever is in the brackets.
func SplitUnit(name string) (title, unit string) {
	opener := ""
	switch {
	case strings.HasSuffix(name, "]"):
		opener = "["
	case strings.HasSuffix(name, ")"):
		opener = "("
	default:
		return name, ""
	}
	depth := 0
	for i := len(name) - 1; i > 0; i-- {
		switch name[i] {
		case name[len(name)-1]:
			depth++
		case opener[0]:
			if depth--; depth == 0 {
				return strings.TrimSpace(name[:i]), strings.TrimSpace(name[i+1 : len(name)-1])
			}
		}
	}
	return name, ""
}

// WithoutBrackets returns what is in the brackets around a whole text, or else the text.
func WithoutBrackets(text string) string {
	if title, unit := SplitUnit("x" + NarrowBrackets(text)); title == "x" {
		return unit
	}
	return text
}

// NarrowBrackets puts ASCII's brackets in the place of the full-width ones of East Asian text.
func NarrowBrackets(text string) string {
	return strings.Map(func(r rune) rune {
		if at := slices.Index([]rune("（）［］【】〔〕"), r); r >= 0x3000 && at >= 0 {
			return rune("()[][][]"[at])
		}
		return r
	}, text)
}
